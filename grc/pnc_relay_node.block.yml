id: pnc_relay_node
label: PNC Relay Node
category: '[PNC]/Nodes'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: "'s4'"
  options: ["'bpsk'", "'s4'", "'qpsk'", "'4pam'", "'s8'", "'8psk'", "'8cross'", "'16qam'"]
  option_labels: [BPSK, S4, QPSK, 4-PAM, S8, 8-PSK, 8-cross, 16-QAM]
- id: samp_rate
  label: Sample rate
  dtype: real
  default: 'samp_rate'
- id: transmit
  label: Transmit
  dtype: bool
  default: 'False'
- id: scheme
  label: Scheme
  dtype: string
  default: pnc
  options: [pnc, xor, routing]
  option_labels: [PNC (two slots), XOR (three slots), Routing (four slots)]
- id: mode
  label: Mode
  dtype: string
  default: auto
  options: [auto, denoise, decode]
  option_labels: [Auto, Denoise, Decode]
  hide: ${ 'none' if scheme.lower() == 'pnc' else 'part' }
- id: payload
  label: Payload (bytes)
  dtype: int
  default: '1500'
- id: code_rate
  label: Code rate
  dtype: string
  default: 1/2
  options: [1/2, 3/4, none]
  option_labels: [1/2, 3/4, Uncoded]
  hide: part
- id: guard
  label: Guard (samples)
  dtype: int
  default: '300'
  category: Radio
  hide: part
- id: amplitude
  label: Amplitude
  dtype: real
  default: '0.15'
  category: Radio
  hide: part
- id: lead_ms
  label: Lead (ms)
  dtype: real
  default: '40'
  category: Radio
  hide: part
- id: pad_us
  label: Front pad (us)
  dtype: real
  default: '20'
  category: Radio
  hide: part

inputs:
- label: rx
  domain: stream
  dtype: complex
- id: async_msgs
  domain: message
  optional: true

outputs:
- label: tx
  domain: stream
  dtype: complex
- id: stats
  domain: message
  optional: true

asserts:
- ${ isinstance(waveform, str) and waveform != '' or hasattr(waveform, 'squares') or hasattr(waveform, 'fft_len') }
- ${ 1e4 <= samp_rate <= 2e8 }
- ${ 0 < amplitude <= 1 }
- ${ 1 <= lead_ms <= 500 }
- ${ 0 <= pad_us <= 1000 }
- ${ code_rate.lower() in ('1/2', '3/4', 'none', '0.5', '0.75') }
- ${ mode.lower() in ('auto', 'denoise', 'decode') }
- ${ scheme.lower() in ('pnc', 'xor', 'routing') }
- ${ 32 <= payload <= 1500 }
- ${ 0 <= guard <= 4000 }

templates:
  imports: from gnuradio import pnc
  make: |-
    pnc.relay_node(${waveform}, ${samp_rate}, mode=${mode}, scheme=${scheme},
        payload=${payload}, code_rate=${code_rate}, guard=${guard},
        amplitude=${amplitude}, lead_ms=${lead_ms}, pad_us=${pad_us}, transmit=${transmit})
  callbacks:
  - set_transmit(${transmit})
  - set_scheme(${scheme})
  - set_mode(${mode})
  - set_payload(${payload})
  - set_code_rate(${code_rate})
  - set_guard(${guard})
  - set_amplitude(${amplitude})
  - set_lead_ms(${lead_ms})
  - set_pad_us(${pad_us})

documentation: |-
  The whole relay. Its beacons set the time, and tell the end nodes the scheme, the payload, the code rate, their timing advance and their power.

  Inputs:
      rx: straight from a PNC Radio or a UHD source, with its rx_time tags.
      async_msgs: from the PNC Radio or the UHD sink, to count late bursts.

  Outputs:
      tx: timed bursts. Connect it straight to the PNC Radio, or to a UHD sink whose TSB tag name is "packet_len".
      stats: a dictionary for each burst, with the state, SNR, offsets and counters.

  Parameters:
      Waveform: a codebook, for the default OFDM sizes, or the id of a PNC Waveform. All nodes need the same.
      Sample rate: the same on all nodes. If the radio's rx_rate tag gives another, the node follows that.
      Transmit: while it is off, the node only listens. Turn it on once the radio has a frequency that you may use.
      Scheme: PNC, or one of the two baselines.
      Mode: Denoise maps each pair of symbols through a Latin square. Decode decodes the XOR of the two codewords and re-encodes it. Auto decodes, and denoises where that fails. The baselines always decode.
      Payload: the most bytes in a frame. It sets the length of the slots.
      Code rate: of the convolutional code.
      Guard: the gap after each slot. It must exceed each radio's lag plus the front pad.
      Amplitude: the rms of a burst, with full scale at 1.
      Lead: how long before its slot a burst is handed to the radio. Raise it if bursts are late.
      Front pad: silence before each burst, while the amplifier settles.

  Cannot change while the flowgraph runs: Waveform, Sample rate. The others can.

  A menu also takes the id of a variable or a parameter that holds the choice as text: pnc, xor, routing; auto, denoise, decode; 1/2, 3/4, none.

file_format: 1

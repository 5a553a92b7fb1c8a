id: pnc_burst_relay
label: PNC Burst Relay
category: '[PNC]/Bursts'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: "'s4'"
  options: ["'bpsk'", "'s4'", "'qpsk'", "'4pam'", "'s8'", "'8psk'", "'8cross'", "'16qam'"]
  option_labels: [BPSK, S4, QPSK, 4-PAM, S8, 8-PSK, 8-cross, 16-QAM]
- id: mode
  label: Mode
  dtype: string
  default: auto
  options: [auto, denoise, decode]
  option_labels: [Auto, Denoise, Decode]

inputs:
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex
- id: stats
  domain: message
  optional: true

asserts:
- ${ isinstance(waveform, str) and waveform != '' or hasattr(waveform, 'squares') or hasattr(waveform, 'fft_len') }
- ${ mode.lower() in ('auto', 'denoise', 'decode') }

templates:
  imports: from gnuradio import pnc
  make: |-
    pnc.burst_relay(${waveform}, ${mode})
  callbacks:
  - set_mode(${mode})

documentation: |-
  Finds MA bursts, estimates both channels, and answers each burst with a broadcast.

  Input:
      Samples at any level. No tags are needed.

  Outputs:
      out: BC bursts of unit mean power, each with a packet_len tag.
      stats: a dictionary for each burst, with the SNR, carrier offset and start of each node, and the fade state.

  Parameters:
      Waveform: a codebook, for the default OFDM sizes, or the id of a PNC Waveform. All nodes need the same.
      Mode: Denoise maps each pair of symbols through a Latin square. Decode decodes the XOR of the two codewords and re-encodes it. Auto decodes, and denoises where that fails.

  Cannot change while the flowgraph runs: Waveform. The others can.

  A menu also takes the id of a variable or a parameter that holds the choice as text: auto, denoise, decode.

file_format: 1

id: pnc_burst_tx
label: PNC Burst Transmitter
category: '[PNC]/Bursts'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: "'s4'"
  options: ["'bpsk'", "'s4'", "'qpsk'", "'4pam'", "'s8'", "'8psk'", "'8cross'", "'16qam'", "'opt8'", "'opt16'"]
  option_labels: [BPSK, S4, QPSK, 4-PAM, S8, 8-PSK, 8-cross, 16-QAM, Opt-8, Opt-16]
- id: node
  label: Node
  dtype: string
  default: a
  options: [a, b]
  option_labels: [A, B]
- id: code_rate
  label: Code rate
  dtype: string
  default: 1/2
  options: [1/2, 3/4, none, 1/4, 1/3, 2/3, 5/6]
  option_labels: [1/2, 3/4, Uncoded, 1/4 (LDPC), 1/3 (LDPC), 2/3 (LDPC), 5/6 (LDPC)]
- id: fec
  label: Code
  dtype: string
  default: conv
  options: [conv, ldpc]
  option_labels: [Convolutional, LDPC]
  hide: ${ 'part' if fec == 'conv' else 'none' }
- id: modulation
  label: Modulation
  dtype: string
  default: codebook
  options: [codebook, qpsk, 16qam, 64qam, 256qam]
  option_labels: [The codebook's, Gray QPSK, Gray 16-QAM, Gray 64-QAM, Gray 256-QAM]
  hide: ${ 'part' if modulation == 'codebook' else 'none' }
- id: min_length
  label: Minimum length
  dtype: int
  default: '0'
  hide: part

inputs:
- id: in
  domain: message

outputs:
- label: out
  domain: stream
  dtype: complex
- id: sent
  domain: message

asserts:
- ${ isinstance(waveform, str) and waveform != '' or hasattr(waveform, 'squares') or hasattr(waveform, 'fft_len') }
- ${ code_rate.lower() in ('1/2', '3/4', '0.5', '0.75') + (('1/4', '0.25', '1/3', '2/3', '5/6') if fec.lower() == 'ldpc' else ('none',)) }
- ${ fec.lower() in ('conv', 'ldpc') }
- ${ 0 <= min_length <= 1000000 }

templates:
  imports: from gnuradio import pnc
  # A menu's own word means itself, even if a variable has that name.
  make: |-
    pnc.burst_tx(${waveform}, ${ repr(str(node)) if node in ('a', 'b') else node }, ${code_rate}, ${min_length},
        fec=${ repr(str(fec)) if fec in ('conv', 'ldpc') else fec },
        modulation=${ repr(str(modulation)) if modulation in ('codebook', 'qpsk', '16qam', '64qam', '256qam') else modulation })
  callbacks:
  - set_coding(${code_rate}, ${ repr(str(fec)) if fec in ('conv', 'ldpc') else fec }, ${ repr(str(modulation)) if modulation in ('codebook', 'qpsk', '16qam', '64qam', '256qam') else modulation })
  - set_min_length(${min_length})

documentation: |-
  Turns an end node's PDUs into bursts for the multiple-access (MA) phase, in which A and B send at once.

  Input:
      PDUs of 1 to 1,500 bytes, or to 16,000 with LDPC. An empty one becomes silence. Beyond 1,024 waiting, they are counted and dropped.

  Outputs:
      out: bursts of unit mean power, each with a packet_len tag.
      sent: connect it to this node's PNC Burst Receiver.

  Parameters:
      Waveform: a codebook, for the default OFDM sizes, or the id of a PNC Waveform. All nodes need the same.
      Node: which end this is.
      Code rate: 1/2, 3/4 or uncoded with the convolutional code, and 1/4 to 5/6 with LDPC. XOR decoding at the relay works only if both nodes use the same coding.
      Code: the convolutional code, or the LDPC codes of 5G NR.
      Modulation: the codebook's signal set, or Gray QAM. That has no squares, so the relay cannot denoise it.
      Minimum length: pads bursts with zeros to this many samples, which keeps two streams in step.

  Cannot change while the flowgraph runs: Waveform, Node. The others can.

  A menu also takes the id of a variable or a parameter that holds the choice as text: a, b; 1/2, 3/4, none, 1/4, 1/3, 2/3, 5/6; conv, ldpc; codebook, qpsk, 16qam, 64qam, 256qam.

file_format: 1

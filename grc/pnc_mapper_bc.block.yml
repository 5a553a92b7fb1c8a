id: pnc_mapper_bc
label: PNC Mapper
category: '[PNC]/Symbols'
flags: [python]

parameters:
- id: book
  label: Codebook
  dtype: raw
  default: "'s4'"
  options: ["'bpsk'", "'s4'", "'qpsk'", "'4pam'", "'s8'", "'8psk'", "'8cross'", "'16qam'", "'opt8'", "'opt16'"]
  option_labels: [BPSK, S4, QPSK, 4-PAM, S8, 8-PSK, 8-cross, 16-QAM, Opt-8, Opt-16]

inputs:
- label: symbols
  domain: stream
  dtype: byte

outputs:
- label: points
  domain: stream
  dtype: complex

asserts:
- ${ isinstance(book, str) and book != '' or hasattr(book, 'squares') }

templates:
  imports: from gnuradio import pnc
  make: |-
    pnc.mapper_bc(${book})

documentation: |-
  Turns an end node's symbol numbers into points.

  Input:
      Symbol numbers from 0 to M-1. Any other is counted and sent as zero.

  Output:
      Points with unit mean energy. pnc_points tags name the signal set.

  Parameters:
      Codebook: a built-in one, the quoted path of a codebook file, or the id of a PNC Codebook.

  Cannot change while the flowgraph runs: Codebook.

file_format: 1

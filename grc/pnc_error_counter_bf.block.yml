id: pnc_error_counter_bf
label: PNC Error Counter
category: '[PNC]/Symbols'
flags: [python]

parameters:
- id: window
  label: Window
  dtype: int
  default: '100000'

inputs:
- label: got
  domain: stream
  dtype: byte
- label: sent
  domain: stream
  dtype: byte

outputs:
- label: rate
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ 1 <= window <= 100000000 }

templates:
  imports: from gnuradio import pnc
  make: |-
    pnc.error_counter_bf(${window})
  callbacks:
  - set_window(${window})

documentation: |-
  Counts where two streams of symbols differ. From Python, errors(), symbols() and rate() give the totals, and reset() clears them.

  Inputs:
      The symbols that were decoded, and those that were sent.

  Output:
      Optional: the error rate over the window, once for each symbol.

  Parameters:
      Window: the number of recent symbols behind the output. With fading it should span thousands of fades.

  Every parameter can change while the flowgraph runs.

file_format: 1

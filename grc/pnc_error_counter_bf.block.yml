id: pnc_error_counter_bf
label: PNC Error Counter
category: '[PNC]/Symbols'
flags: [python]

parameters:
- id: window
  label: Window
  dtype: int
  default: '100000'
- id: book
  label: Codebook
  dtype: raw
  default: None
  hide: ${ 'part' if book is None else 'none' }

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
- ${ book is None or isinstance(book, str) and book != '' or hasattr(book, 'squares') }

templates:
  imports: from gnuradio import pnc
  make: |-
    pnc.error_counter_bf(${window}, ${book})
  callbacks:
  - set_window(${window})

documentation: |-
  Counts where two streams of symbols differ. From Python, errors(), symbols() and rate() give the totals, and reset() clears them. With a codebook, bit_errors(), bits() and bit_error_rate() count bits too.

  Inputs:
      The symbols that were decoded, and those that were sent.

  Output:
      Optional: the error rate over the window, once for each symbol. With a codebook it is the bit error rate.

  Parameters:
      Window: the number of recent symbols behind the output. With fading it should span thousands of fades.
      Codebook: None, or the one whose bit labels are compared: a quoted name or path, or the id of a PNC Codebook.

  Cannot change while the flowgraph runs: Codebook. The window can.

file_format: 1

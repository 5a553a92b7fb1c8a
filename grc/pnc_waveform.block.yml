id: pnc_waveform
label: PNC Waveform
category: '[PNC]'
flags: [show_id, python]

parameters:
- id: book
  label: Codebook
  dtype: raw
  default: "'s4'"
  options: ["'bpsk'", "'s4'", "'qpsk'", "'4pam'", "'s8'", "'8psk'", "'8cross'", "'16qam'", "'opt8'", "'opt16'"]
  option_labels: [BPSK, S4, QPSK, 4-PAM, S8, 8-PSK, 8-cross, 16-QAM, Opt-8, Opt-16]
- id: fft_len
  label: Subcarriers
  dtype: int
  default: '64'
  options: [32, 64, 128, 256, 512, 1024]
- id: cp_len
  label: Cyclic prefix
  dtype: int
  default: '16'

value: ${ pnc.waveform(book, fft_len, cp_len) }

asserts:
- ${ isinstance(book, str) and book != '' or hasattr(book, 'squares') }
- ${ fft_len in (32, 64, 128, 256, 512, 1024) }
- ${ 4 <= cp_len <= fft_len // 2 }

templates:
  imports: from gnuradio import pnc
  var_make: |-
    self.${id} = ${id} = pnc.waveform(${book}, ${fft_len}, ${cp_len})

documentation: |-
  What all three nodes must agree on. Type this block's id into the Waveform field of other blocks.

  Parameters:
      Codebook: a built-in one, the quoted path of a codebook file, or the id of a PNC Codebook.
      Subcarriers: the size of the FFT. 13 of every 16 are used.
      Cyclic prefix: in samples. It must cover the echoes and the difference in arrival time.

  Cannot change while the flowgraph runs: Codebook, Subcarriers, Cyclic prefix.

file_format: 1

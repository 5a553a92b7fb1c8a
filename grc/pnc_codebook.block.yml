id: pnc_codebook
label: PNC Codebook
category: '[PNC]'
flags: [show_id, python]

parameters:
- id: source
  label: Signal set
  dtype: enum
  default: s4
  options: [bpsk, s4, qpsk, 4pam, s8, 8psk, 8cross, 16qam, file]
  option_labels: [BPSK, S4, QPSK, 4-PAM, S8, 8-PSK, 8-cross, 16-QAM, From a file]
- id: file
  label: File
  dtype: file_open
  hide: ${ 'none' if source == 'file' else 'all' }
- id: maps
  label: Maps
  dtype: enum
  default: None
  options: [None, "'optimized'", "'paper'", "'xor'"]
  option_labels: [Default, Optimized, The paper's, XOR]
- id: max_bc_size
  label: Largest BC size
  dtype: int
  default: '0'
  hide: ${ 'none' if max_bc_size else 'part' }

value: ${ pnc.load_codebook(file if source == 'file' else str(source), eval(str(maps)), max_bc_size or None) }

asserts:
- ${ source != 'file' or len(file) > 0 }
- ${ max_bc_size == 0 or 2 <= max_bc_size <= 32 }

templates:
  imports: from gnuradio import pnc
  var_make: |-
    self.${id} = ${id} = pnc.load_codebook(${ file if source == 'file' else repr(source) }, ${maps}, ${max_bc_size} or None)

documentation: |-
  A signal set with its maps. Type this block's id into the Codebook field of other blocks.

  Parameters:
      Signal set: a built-in one, or a file that 'gr_pnc design' wrote.
      Maps: Optimized has the fewest errors, and is the default where the codebook has it. The paper's are one Latin square for each singular fade state. XOR is one fixed map.
      Largest BC size: leaves out the maps that broadcast on more points. 0 keeps all.

file_format: 1

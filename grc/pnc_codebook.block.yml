id: pnc_codebook
label: PNC Codebook
category: '[PNC]'
flags: [show_id, python]

parameters:
- id: source
  label: Signal set
  dtype: string
  default: s4
  options: [bpsk, s4, qpsk, 4pam, s8, 8psk, 8cross, 16qam, opt8, opt16, file]
  option_labels: [BPSK, S4, QPSK, 4-PAM, S8, 8-PSK, 8-cross, 16-QAM, Opt-8, Opt-16, From a file]
  hide: ${ 'part' if file and source == 's4' else 'none' }
- id: file
  label: ${ 'File' if not file or source in ('file', 's4', file) else 'File (not used)' }
  dtype: file_open
  hide: ${ 'none' if file or source == 'file' else 'part' }
- id: maps
  label: Maps
  dtype: raw
  default: None
  options: [None, "'optimized'", "'paper'", "'xor'", "'custom'"]
  option_labels: [Default, Optimized, The paper's, Fixed XOR, Your own squares]
- id: squares
  label: ${ 'Squares' if not squares or maps in (None, '', 'custom') else 'Squares (not used)' }
  dtype: file_open
  hide: ${ 'none' if squares or maps == 'custom' else 'part' }
- id: max_bc_size
  label: Largest BC size
  dtype: int
  default: '0'
  hide: ${ 'none' if max_bc_size else 'part' }

value: ${ pnc_menus.codebook(source, file, maps or None, max_bc_size, squares, True) }

asserts:
- ${ source != 'file' or len(file) > 0 }
- ${ max_bc_size == 0 or 2 <= max_bc_size <= 32 }

templates:
  imports: |-
    from gnuradio import pnc
    from gnuradio.pnc.sim import grc_menus as pnc_menus
  # A menu's own word means itself, even if a variable has that name.
  var_make: |-
    <% word = source.strip("'") %>\
    <% typed_in = word in ('bpsk', 's4', 'qpsk', '4pam', 's8', '8psk', '8cross', '16qam', 'opt8', 'opt16', 'file') %>\
    self.${id} = ${id} = pnc_menus.codebook(${ repr(word) if typed_in else source }, ${file},
        ${maps} or None, ${max_bc_size}, ${squares}, ${typed_in})

documentation: |-
  A signal set with its maps. Type this block's id into the Codebook field of other blocks.

  Parameters:
      Signal set: a built-in one, or a file that 'gr_pnc design' wrote.
      File: the codebook's file. It is used if Signal set is From a file, or is left at S4. Beside another built-in set it gets a warning.
      Maps: Optimized has the fewest errors, and is the default where the codebook has it. The paper's are one Latin square for each singular fade state. The fixed XOR map is the same for every fade state.
      Squares: your own, as a file (text, CSV, JSON, .npy or .mat) or a list such as [0 1; 1 0]. The row is A's symbol and the column is B's. They are used if Maps is Default or Your own squares. Leave it empty if the codebook's file has them already.
      Largest BC size: leaves out the maps that broadcast on more points. 0 keeps all.

  Cannot change while the flowgraph runs: Signal set, File, Maps, Squares, Largest BC size.

  A menu also takes the id of a variable or a parameter that holds the choice as text: bpsk, s4, qpsk, 4pam, s8, 8psk, 8cross, 16qam, opt8, opt16, file.

file_format: 1

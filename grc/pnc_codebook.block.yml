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
- id: file
  label: File
  dtype: file_open
  hide: ${ 'none' if source == 'file' else 'part' }
- id: maps
  label: Maps
  dtype: raw
  default: None
  options: [None, "'optimized'", "'paper'", "'xor'", "'custom'"]
  option_labels: [Default, Optimized, The paper's, Fixed XOR, Your own squares]
- id: max_bc_size
  label: Largest BC size
  dtype: int
  default: '0'
  hide: ${ 'none' if max_bc_size else 'part' }

value: ${ pnc.load_codebook(file if source in ('file', file) else source, maps or None, max_bc_size or None) }

asserts:
- ${ source != 'file' or len(file) > 0 }
- ${ max_bc_size == 0 or 2 <= max_bc_size <= 32 }

templates:
  imports: from gnuradio import pnc
  # A menu's own word means itself, even if a variable has that name.
  var_make: |-
    <% sets = ('bpsk', 's4', 'qpsk', '4pam', 's8', '8psk', '8cross', '16qam', 'opt8', 'opt16') %>\
    % if source in ('file', "'file'"):
    self.${id} = ${id} = pnc.load_codebook(${file},
    % elif source.strip("'") in sets:
    self.${id} = ${id} = pnc.load_codebook('${source.strip("'")}',
    % else:
    self.${id} = ${id} = pnc.load_codebook(${file} if ${source} == 'file' else ${source},
    % endif
        ${maps} or None, ${max_bc_size} or None)

documentation: |-
  A signal set with its maps. Type this block's id into the Codebook field of other blocks.

  Parameters:
      Signal set: a built-in one, or a file that 'gr_pnc design' wrote.
      File: the codebook's file, if the signal set is from one.
      Maps: Optimized has the fewest errors, and is the default where the codebook has it. The paper's are one Latin square for each singular fade state. The fixed XOR map is the same for every fade state.
      Largest BC size: leaves out the maps that broadcast on more points. 0 keeps all.

  Cannot change while the flowgraph runs: Signal set, File, Maps, Largest BC size.

  A menu also takes the id of a variable or a parameter that holds the choice as text: bpsk, s4, qpsk, 4pam, s8, 8psk, 8cross, 16qam, opt8, opt16, file.

file_format: 1

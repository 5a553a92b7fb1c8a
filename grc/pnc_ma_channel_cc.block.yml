id: pnc_ma_channel_cc
label: PNC MA Channel
category: '[PNC]/Symbols'
flags: [python]

parameters:
- id: model
  label: Fading
  dtype: string
  default: rician
  options: [rician, fixed, trace]
  option_labels: [Rician, Fixed, Trace]
- id: rician_k
  label: ${ 'Rician K (not used)' if model.lower() != 'rician' else 'Rician K' }
  dtype: real
  default: '5'
  hide: ${ 'none' if model == 'rician' else 'part' }
- id: fade_state
  label: ${ 'Fade state (not used)' if model.lower() != 'fixed' else 'Fade state' }
  dtype: complex
  default: '1'
  hide: ${ 'none' if model == 'fixed' or fade_state != 1 else 'part' }
- id: trace
  label: ${ 'Trace (not used)' if trace and model.lower() not in ('trace', trace.lower()) else 'Trace' }
  dtype: file_open
  hide: ${ 'none' if trace or model == 'trace' else 'part' }
- id: random_phase
  label: Random phase
  dtype: bool
  default: 'False'
  hide: part
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '20'
- id: block_length
  label: Block length
  dtype: int
  default: '1024'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: csi_error_db
  label: CSI error (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if csi_error_db is None else 'none' }
- id: link_gains_db
  label: Link gains (dB)
  dtype: real_vector
  default: '[0, 0]'
  hide: ${ 'none' if any(link_gains_db) else 'part' }
- id: trace_variable
  label: Array name
  dtype: string
  category: Trace
  hide: part
- id: trace_axes
  label: Axes
  dtype: string
  category: Trace
  hide: part
- id: trace_links
  label: Links
  dtype: int_vector
  default: '[]'
  category: Trace
  hide: part
- id: trace_bins
  label: Bin order
  dtype: string
  category: Trace
  hide: part
- id: trace_drop
  label: Bins to drop
  dtype: string
  category: Trace
  hide: part

inputs:
- label: a
  domain: stream
  dtype: complex
- label: b
  domain: stream
  dtype: complex

outputs:
- label: sum
  domain: stream
  dtype: complex

asserts:
- ${ 0 <= rician_k <= 1e12 }
- ${ model.lower() in ('rician', 'fixed', 'trace') or model == trace != '' }
- ${ model.lower() != 'trace' or len(trace) > 0 }
- ${ snr_db >= -100 }
- ${ block_length >= 1 }
- ${ seed >= 0 }
- ${ csi_error_db is None or -100 <= csi_error_db <= 100 }
- ${ len(link_gains_db) == 2 and -100 <= min(link_gains_db) and max(link_gains_db) <= 100 }

templates:
  imports: |-
    from gnuradio import pnc
    from gnuradio.pnc.sim import grc_menus as pnc_menus
  # A menu's own word means itself, even if a variable has that name.
  make: |-
    pnc.ma_channel_cc(
        pnc_menus.fading(${ repr(str(model)) if model in ('rician', 'fixed', 'trace') else model }, ${rician_k}, ${fade_state}, ${random_phase}, (${trace}, ${trace_variable}, ${trace_axes}, tuple((${trace_links})), ${trace_bins}, ${trace_drop})),
        ${snr_db}, ${block_length}, ${seed}, ${csi_error_db}, tuple((${link_gains_db})))
  callbacks:
  - set_snr_db(${snr_db})
  - self.${id}.set_fading(pnc_menus.fading(${ repr(str(model)) if model in ('rician', 'fixed', 'trace') else model }, ${rician_k}, ${fade_state}, ${random_phase}, (${trace}, ${trace_variable}, ${trace_axes}, tuple((${trace_links})), ${trace_bins}, ${trace_drop})))
  - set_block_length(${block_length})
  - set_csi_error_db(${csi_error_db})
  - set_link_gains_db(tuple((${link_gains_db})))

documentation: |-
  The multiple-access phase at symbol rate, with block fading and noise.

  Inputs:
      The points of A and of B.

  Output:
      h_a x_a + h_b x_b + noise. A pnc_csi tag with h_a, h_b and noise_var starts each block.

  Parameters:
      Fading: Rician, one fixed fade state, or measured channels.
      Fade state: h_b, with h_a = 1.
      Rician K: linear. 0 is Rayleigh fading.
      Trace: a .npy, .npz, .mat or CSV file of measured gains. Each subcarrier of each snapshot is one block.
      Random phase: unless the fading is fixed, gives each link its own uniform phase in each block.
      SNR: 1 over the noise variance, for each node and symbol.
      Block length: the symbols that share one fade. An error rate is far off until thousands of fades have passed, so for a short run lower it, say to 16.
      Seed: the links of one seed are independent, so every channel may use the same.
      CSI error: the variance of the error in each gain that the tags give, so that they hold h + CN(0, 10^(X/10)). With None they are exact.
      Link gains: A's and B's, as in [0, -6]; they scale h_a and h_b. Give every channel the same pair.
      Array name, Axes, Links, Bin order, Bins to drop: needed only where the trace file leaves a doubt. They name the array in the file, its axes (as in subcarrier,link,snapshot or snapshot,link=3,tap), two of its links (as in [0, 2]), the order of its subcarriers (centred or fft), and bins to leave out (as in 0,1,27-37).

  Cannot change while the flowgraph runs: Seed. The others can.

  A menu also takes the id of a variable or a parameter that holds the choice as text: rician, fixed, trace.

file_format: 1

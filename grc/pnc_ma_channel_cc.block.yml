id: pnc_ma_channel_cc
label: PNC MA Channel
category: '[PNC]/Symbols'
flags: [python]

parameters:
- id: model
  label: Fading
  dtype: enum
  default: rician
  options: [rician, fixed, trace]
  option_labels: [Rician, Fixed, Trace]
- id: rician_k
  label: Rician K
  dtype: real
  default: '5'
  hide: ${ 'none' if model == 'rician' else 'all' }
- id: fade_state
  label: Fade state
  dtype: complex
  default: '1'
  hide: ${ 'none' if model == 'fixed' else 'all' }
- id: trace
  label: Trace
  dtype: file_open
  hide: ${ 'none' if model == 'trace' else 'all' }
- id: random_phase
  label: Random phase
  dtype: bool
  default: 'False'
  hide: ${ 'all' if model == 'fixed' else 'part' }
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
- ${ model != 'trace' or len(trace) > 0 }
- ${ snr_db >= -100 }
- ${ block_length >= 1 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import pnc
  make: |-
    pnc.ma_channel_cc(
    % if model == 'rician':
        pnc.fading.rician(${rician_k}, ${random_phase}),
    % elif model == 'fixed':
        pnc.fading.fixed(${fade_state}),
    % else:
        pnc.fading.measured(pnc.load_trace(${trace}), ${random_phase}),
    % endif
        ${snr_db}, ${block_length}, ${seed})
  callbacks:
  - set_snr_db(${snr_db})
  - set_fading(${ 'pnc.fading.rician(%s, %s)' % (rician_k, random_phase) if model == 'rician' else 'pnc.fading.fixed(%s)' % fade_state if model == 'fixed' else 'pnc.fading.measured(pnc.load_trace(%s), %s)' % (trace, random_phase) })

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
      Trace: a .npy file of shape (snapshots, 2, subcarriers). Each subcarrier of each snapshot is one block.
      Random phase: gives each link its own uniform phase in each block.
      SNR: 1 over the noise variance, for each node and symbol.
      Block length: the symbols that share one fade.
      Seed: the links of one seed are independent, so every channel may use the same.

  The SNR and the fading can be changed while the flowgraph runs.

file_format: 1

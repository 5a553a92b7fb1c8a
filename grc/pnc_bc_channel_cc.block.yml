id: pnc_bc_channel_cc
label: PNC BC Channel
category: '[PNC]/Symbols'
flags: [python]

parameters:
- id: node
  label: Node
  dtype: enum
  default: a
  options: [a, b]
  option_labels: [A, B]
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
- label: in
  domain: stream
  dtype: complex

outputs:
- label: out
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
    pnc.bc_channel_cc(
    % if model == 'rician':
        pnc.fading.rician(${rician_k}, ${random_phase}),
    % elif model == 'fixed':
        pnc.fading.fixed(1),
    % else:
        pnc.fading.measured(pnc.load_trace(${trace}), ${random_phase}),
    % endif
        '${node}', ${snr_db}, ${block_length}, ${seed})
  callbacks:
  - set_snr_db(${snr_db})
  - set_fading(${ 'pnc.fading.rician(%s, %s)' % (rician_k, random_phase) if model == 'rician' else 'pnc.fading.fixed(1)' if model == 'fixed' else 'pnc.fading.measured(pnc.load_trace(%s), %s)' % (trace, random_phase) })

documentation: |-
  The link from the relay to one end node at symbol rate, with block fading and noise.

  Input:
      The relay's broadcast points. Their tags pass.

  Output:
      h x + noise. A pnc_csi tag with h and noise_var starts each block.

  Parameters:
      Node: the end node that receives.
      Fading: Rician, fixed at h = 1, or measured channels, on which h is this node's MA gain.
      Rician K: linear. 0 is Rayleigh fading.
      Trace: a .npy file of shape (snapshots, 2, subcarriers). Each subcarrier of each snapshot is one block.
      Random phase: gives each link its own uniform phase in each block.
      SNR: 1 over the noise variance, for each node and symbol.
      Block length: the symbols that share one fade.
      Seed: the links of one seed are independent, so every channel may use the same.

  The SNR and the fading can be changed while the flowgraph runs.

file_format: 1

id: pnc_virtual_air
label: PNC Virtual Air
category: '[PNC]/Nodes'
flags: [show_id, python]

parameters:
- id: samp_rate
  label: Sample rate
  dtype: real
  default: 'samp_rate'
- id: profile
  label: Channel
  dtype: enum
  default: flat
  options: [flat, multipath, trace]
  option_labels: [Flat, Multipath, Trace]
- id: trace
  label: Trace
  dtype: file_open
  hide: ${ 'none' if profile == 'trace' else 'all' }
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '25'
- id: coherence
  label: Coherence (s)
  dtype: real
  default: '0'
  hide: ${ 'all' if profile == 'flat' else 'none' }
- id: ppm
  label: Oscillators (ppm)
  dtype: real_vector
  default: '[12, -15, 3]'
  hide: part
- id: lag
  label: Lags (samples)
  dtype: real_vector
  default: '[12, 47, 30]'
  hide: part
- id: speed
  label: Speed
  dtype: real
  default: '1'
  hide: part
- id: air_name
  label: Name
  dtype: string
  hide: part
- id: fft_len
  label: Subcarriers
  dtype: int
  default: '64'
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part

value: ${ 'air' }

asserts:
- ${ 1e4 <= samp_rate <= 2e8 and 32 <= fft_len <= 1024 }
- ${ profile != 'trace' or len(trace) > 0 }
- ${ len(ppm) == 3 and len(lag) == 3 and min(lag) >= 0 }
- ${ 1e-3 <= speed <= 1e3 and coherence >= 0 and seed >= 0 }

templates:
  imports: from gnuradio import pnc
  var_make: |-
    self.${id} = ${id} = pnc.VirtualAir(
        pnc.channel_model(${ 'trace=pnc.load_trace(%s)' % trace if profile == 'trace' else repr(str(profile)) }, snr_db=${snr_db}, receiver_cfo=0),
        ${samp_rate}, name=${air_name}, ppm=${ppm}, lag=${lag},
        coherence=${coherence}, speed=${speed}, fft_len=${fft_len}, seed=${seed})

documentation: |-
  Hosts a virtual air for as long as the flowgraph runs. UHD blocks reach its radios with the device address "type=soapy,driver=pnc,serial=a", and likewise b and relay.

  Parameters:
      Sample rate: the one rate of all three radios.
      Channel: equal gains, six Rayleigh taps, or a .npy file of shape (snapshots, 2, subcarriers).
      SNR: at a node's default amplitude and 0 dB of gain.
      Coherence: the time between new draws of the echoes. 0 keeps the first.
      Oscillators, Lags: of A, B and the relay.
      Speed: of air time, relative to the wall clock. The air also waits for a radio that falls behind.
      Name: radios choose an air with air=NAME. Leave it empty for the default.
      Subcarriers: as in the nodes' waveform. An end node's transmitter is up to 0.5 % of their spacing off its receiver.

file_format: 1

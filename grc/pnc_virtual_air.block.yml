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
  dtype: string
  default: flat
  options: [flat, multipath, trace]
  option_labels: [Flat, Multipath, Trace]
- id: trace
  label: ${ 'Trace (not used)' if trace and profile.lower() not in ('trace', trace.lower()) else 'Trace' }
  dtype: file_open
  hide: ${ 'none' if trace or profile == 'trace' else 'part' }
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '25'
- id: coherence
  label: Coherence (s)
  dtype: real
  default: '0'
  hide: ${ 'part' if profile == 'flat' else 'none' }
- id: doppler
  label: Doppler (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if doppler else 'part' }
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
- id: radios
  label: Makes
  dtype: raw
  default: "['ideal', 'ideal', 'ideal']"
  hide: ${ 'part' if set(radios) == set(['ideal']) else 'none' }
- id: interference
  label: Interference (share)
  dtype: real
  default: '0'
  hide: ${ 'none' if interference else 'part' }
- id: interference_db
  label: Interference (dB)
  dtype: real
  default: '0'
  hide: ${ 'none' if interference else 'part' }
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

value: ${ 'air' }

asserts:
- ${ 1e4 <= samp_rate <= 2e8 and 32 <= fft_len <= 1024 }
- ${ profile.lower() in ('flat', 'multipath', 'trace') or profile == trace != '' }
- ${ profile.lower() != 'trace' or len(trace) > 0 }
- ${ len(ppm) == 3 and len(lag) == 3 and min(lag) >= 0 }
- ${ 1e-3 <= speed <= 1e3 and coherence >= 0 and seed >= 0 and snr_db >= -100 }
- ${ len(radios) == 3 and set(map(str.lower, radios)) <= set(['ideal', 'b200', 'n210', 'n310', 'x410', 'lime', 'lime_mini', 'bladerf2', 'pluto', 'pluto_old']) }
- ${ 0 <= doppler <= 1000 }
- ${ 0 <= interference <= 0.5 and -100 <= interference_db <= 40 }

templates:
  imports: |-
    from gnuradio import pnc
    from gnuradio.pnc.sim import grc_menus as pnc_menus
  # A menu's own word means itself, even if a variable has that name.
  var_make: |-
    self.${id} = ${id} = pnc.VirtualAir(
        pnc_menus.channel(${ repr(str(profile)) if profile in ('flat', 'multipath', 'trace') else profile }, {'snr_db': ${snr_db}, 'receiver_cfo': 0, 'doppler': ${doppler}}, (${trace}, ${trace_variable}, ${trace_axes}, tuple((${trace_links})), ${trace_bins}, ${trace_drop})),
        ${samp_rate}, name=${air_name}, ppm=${ppm}, lag=${lag},
        coherence=${coherence}, speed=${speed}, fft_len=${fft_len}, seed=${seed},
        radios=${radios}, interference=${interference}, interference_db=${interference_db})
  callbacks:
  - set_snr_db(${snr_db})
  - self.${id}.set_echoes(pnc_menus.channel(${ repr(str(profile)) if profile in ('flat', 'multipath', 'trace') else profile }, {}, (${trace}, ${trace_variable}, ${trace_axes}, tuple((${trace_links})), ${trace_bins}, ${trace_drop})))
  - set_coherence(${coherence})
  - set_doppler(${doppler})
  - set_speed(${speed})
  - set_interference(${interference}, ${interference_db})

documentation: |-
  Hosts a virtual air for as long as the flowgraph runs. A PNC Radio or a UHD block reaches its radios with the device "type=soapy,driver=pnc,serial=a", and likewise b and relay.

  Parameters:
      Sample rate: the one rate of all three radios.
      Channel: equal gains, six Rayleigh taps, or a .npy, .npz, .mat or CSV file of measured gains.
      SNR: at a node's default amplitude, the lowest transmit gain and a receive gain of 0.
      Coherence: the time between new draws of the echoes. 0 keeps the first.
      Doppler (Hz): the largest shift, up to 1,000. Echoes then change within bursts. Walking gives 10 Hz at 2.45 GHz.
      Oscillators, Lags: of A, B and the relay.
      Speed: of air time, relative to the wall clock. The air also waits for a radio that falls behind.
      Name: radios choose an air with air=NAME. Leave it empty for the default.
      Subcarriers: as in the nodes' waveform. An end node's transmitter is up to 0.5 % of their spacing off its receiver.
      Seed: of the echoes and the noise.
      Makes: what A, B and the relay behave like, each of ideal, b200, n210, n310, x410, lime, lime_mini, bladerf2, pluto and pluto_old. The last five need a PNC Radio, and a Pluto has an ip: address, which the air's device() method gives.
      Interference: the share of the time, up to 0.5, that Wi-Fi-like packets fill, and their level relative to one node's signal.
      Array name, Axes, Links, Bin order, Bins to drop: needed only where the trace file leaves a doubt. They name the array in the file, its axes (as in subcarrier,link,snapshot or snapshot,link=3,tap), two of its links (as in [0, 2]), the order of its subcarriers (centred or fft), and bins to leave out (as in 0,1,27-37).

  Cannot change while the flowgraph runs: Sample rate, Oscillators (ppm), Lags (samples), Name, Subcarriers, Seed, Makes. The others can.

  A menu also takes the id of a variable or a parameter that holds the choice as text: flat, multipath, trace.

file_format: 1

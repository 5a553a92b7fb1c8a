id: pnc_burst_channel_cc
label: PNC Burst Channel
category: '[PNC]/Bursts'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: raw
  default: "'s4'"
  options: ["'bpsk'", "'s4'", "'qpsk'", "'4pam'", "'s8'", "'8psk'", "'8cross'", "'16qam'", "'opt8'", "'opt16'"]
  option_labels: [BPSK, S4, QPSK, 4-PAM, S8, 8-PSK, 8-cross, 16-QAM, Opt-8, Opt-16]
- id: receiver
  label: To
  dtype: string
  default: relay
  options: [relay, a, b]
  option_labels: [Relay, A, B]
- id: profile
  label: Channel
  dtype: string
  default: flat
  options: [flat, multipath, rician, epa, eva, etu, tdl-a, tdl-b, tdl-c, tdl-d, tdl-e, trace]
  option_labels: [Flat, Multipath, Rician, EPA, EVA, ETU, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E, Trace]
- id: trace
  label: ${ 'Trace (not used)' if trace and profile.lower() not in ('trace', trace.lower()) else 'Trace' }
  dtype: file_open
  hide: ${ 'none' if trace or profile == 'trace' else 'part' }
- id: rician_k
  label: Rician K
  dtype: real
  default: '0'
  hide: ${ 'none' if profile.lower() == 'rician' else 'part' }
- id: delay_spread
  label: Delay spread (s)
  dtype: real
  default: '100e-9'
  hide: ${ 'none' if profile.lower().startswith('tdl') else 'part' }
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '25'
- id: doppler
  label: Doppler (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if doppler else 'part' }
- id: samp_rate
  label: Sample rate
  dtype: real
  default: '1e6'
  hide: ${ 'none' if doppler or interference or profile.lower()[:1] == 'e' or profile.lower()[:3] == 'tdl' else 'part' }
- id: link_gains_db
  label: Link gains (dB)
  dtype: real_vector
  default: '[0, 0]'
  hide: ${ 'none' if any(link_gains_db) else 'part' }
- id: independent_links
  label: Independent links
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if independent_links else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: interference
  label: Interference (share)
  dtype: real
  default: '0'
  category: Other signals
  hide: ${ 'none' if interference else 'part' }
- id: interference_db
  label: Interference (dB)
  dtype: real
  default: '0'
  category: Other signals
  hide: ${ 'none' if interference else 'part' }
- id: tone_db
  label: Tone (dB)
  dtype: raw
  default: 'None'
  category: Other signals
  hide: ${ 'part' if tone_db is None else 'none' }
- id: tone_freq
  label: Tone frequency
  dtype: real
  default: '0.171'
  category: Other signals
  hide: ${ 'part' if tone_db is None else 'none' }
- id: delay
  label: Arrival difference
  dtype: real
  default: '2'
  category: Impairments
  hide: part
- id: node_cfo
  label: Node carrier offset
  dtype: real
  default: '0.005'
  category: Impairments
  hide: part
- id: receiver_cfo
  label: Receiver carrier offset
  dtype: real
  default: '1'
  category: Impairments
  hide: part
- id: clock_ppm
  label: Clock offset (ppm)
  dtype: real
  default: '5'
  category: Impairments
  hide: part
- id: linewidth
  label: Phase noise
  dtype: real
  default: '0'
  category: Impairments
  hide: part
- id: power_gap_db
  label: Power gap (dB)
  dtype: real
  default: '0'
  category: Impairments
  hide: part
- id: level_range_db
  label: Level range (dB)
  dtype: real
  default: '0'
  category: Impairments
  hide: part
- id: dc_offset_db
  label: DC offset (dB)
  dtype: real
  default: '-30'
  category: Impairments
  hide: part
- id: clip_db
  label: Clipping (dB)
  dtype: real
  default: '15'
  category: Impairments
  hide: part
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
- label: in
  domain: stream
  dtype: complex
  multiplicity: ${ 1 if receiver.lower() in ('a', 'b') else 2 }

outputs:
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ isinstance(waveform, str) and waveform != '' or hasattr(waveform, 'squares') or hasattr(waveform, 'fft_len') }
- ${ profile.lower() in ('flat', 'multipath', 'rician', 'epa', 'eva', 'etu', 'tdl-a', 'tdl-b', 'tdl-c', 'tdl-d', 'tdl-e', 'trace') or profile == trace != '' }
- ${ profile.lower() != 'trace' or len(trace) > 0 }
- ${ snr_db >= -100 and seed >= 0 }
- ${ 0 <= doppler <= 1000 and 1e4 <= samp_rate <= 2e8 }
- ${ rician_k >= 0 and 0 <= delay_spread <= 1e-3 }
- ${ len(link_gains_db) in (2, 4) and max(map(abs, link_gains_db)) <= 100 }
- ${ (tone_db is None or tone_db <= 60) and -0.5 <= tone_freq <= 0.5 }
- ${ 0 <= interference <= 0.5 and -100 <= interference_db <= 40 }
- ${ min(delay, node_cfo, receiver_cfo, clock_ppm, linewidth, power_gap_db, level_range_db) >= 0 }

templates:
  imports: |-
    from gnuradio import pnc
    from gnuradio.pnc.sim import grc_menus as pnc_menus
  # A menu's own word means itself, even if a variable has that name.
  make: |-
    pnc.burst_channel_cc(${waveform},
        pnc_menus.channel(${ repr(str(profile)) if profile in ('flat', 'multipath', 'rician', 'epa', 'eva', 'etu', 'tdl-a', 'tdl-b', 'tdl-c', 'tdl-d', 'tdl-e', 'trace') else profile }, {'snr_db': ${snr_db}, 'delay': ${delay}, 'node_cfo': ${node_cfo}, 'receiver_cfo': ${receiver_cfo}, 'clock_ppm': ${clock_ppm}, 'linewidth': ${linewidth}, 'power_gap_db': ${power_gap_db}, 'level_range_db': ${level_range_db}, 'dc_offset_db': ${dc_offset_db}, 'clip_db': ${clip_db}, 'doppler': ${doppler}, 'samp_rate': ${samp_rate}, 'rician_k': ${rician_k}, 'delay_spread': ${delay_spread}, 'link_gains_db': tuple((${link_gains_db})), 'independent_links': ${independent_links}, 'interference': ${interference}, 'interference_db': ${interference_db}, 'tone_db': ${tone_db}, 'tone_freq': ${tone_freq}}, (${trace}, ${trace_variable}, ${trace_axes}, tuple((${trace_links})), ${trace_bins}, ${trace_drop})),
        ${ repr(str(receiver)) if receiver in ('relay', 'a', 'b') else receiver }, ${seed})
  callbacks:
  - |-
    self.${id}.set_model(pnc_menus.channel(${ repr(str(profile)) if profile in ('flat', 'multipath', 'rician', 'epa', 'eva', 'etu', 'tdl-a', 'tdl-b', 'tdl-c', 'tdl-d', 'tdl-e', 'trace') else profile }, {'snr_db': ${snr_db}, 'delay': ${delay}, 'node_cfo': ${node_cfo}, 'receiver_cfo': ${receiver_cfo}, 'clock_ppm': ${clock_ppm}, 'linewidth': ${linewidth}, 'power_gap_db': ${power_gap_db}, 'level_range_db': ${level_range_db}, 'dc_offset_db': ${dc_offset_db}, 'clip_db': ${clip_db}, 'doppler': ${doppler}, 'samp_rate': ${samp_rate}, 'rician_k': ${rician_k}, 'delay_spread': ${delay_spread}, 'link_gains_db': tuple((${link_gains_db})), 'independent_links': ${independent_links}, 'interference': ${interference}, 'interference_db': ${interference_db}, 'tone_db': ${tone_db}, 'tone_freq': ${tone_freq}}, (${trace}, ${trace_variable}, ${trace_axes}, tuple((${trace_links})), ${trace_bins}, ${trace_drop})))

documentation: |-
  Passes bursts through echoes, offsets and noise. Each burst gets a new draw, with each offset uniform within its limit.

  Inputs:
      Bursts of unit power with packet_len tags. Towards the relay it takes one from A and one from B at a time.

  Output:
      What the receiver hears, with noise before and after each burst.

  Parameters:
      Waveform: a codebook, for the default OFDM sizes, or the id of a PNC Waveform. All nodes need the same.
      To: the node that receives. It sets the number of inputs, so a hierarchical block's parameter can choose only between A and B.
      Channel: equal gains with random phases, six Rayleigh taps, flat Rician fading, one of 3GPP's profiles, or a .npy, .npz, .mat or CSV file of measured gains.
      SNR: for each node and used subcarrier.
      Doppler (Hz): the largest shift, up to 1,000. Echoes then change within bursts. Walking gives 10 Hz at 2.45 GHz.
      Sample rate: gives its scale to whatever is in hertz or seconds.
      Rician K: the direct power over the scattered, for the channel Rician. 0 is Rayleigh fading.
      Delay spread (s): the rms of the TDL profiles.
      Link gains (dB): of A's link and of B's. A third and a fourth are those of the broadcasts to A and to B.
      Independent links: the broadcasts' echoes are not the uplinks'.
      Interference: the share of the time, up to 0.5, that Wi-Fi-like packets fill, and their level relative to one node's signal.
      Tone: the level of a steady carrier relative to one node's signal, or None, and its frequency as a share of the sample rate.
      Seed: channels that share one draw the same echoes for their n-th bursts.
      Arrival difference: samples by which the two bursts may differ at the relay.
      Node carrier offset: of each end node's transmitter, in subcarrier spacings.
      Receiver carrier offset: of each end node's receiver, in subcarrier spacings.
      Clock offset (ppm): of each end node's sample clock.
      Phase noise: the linewidth, in subcarrier spacings.
      Power gap (dB): by which one node arrives weaker at the relay.
      Level range (dB): the received level is lowered by up to this much.
      DC offset (dB): relative to one node's signal.
      Clipping (dB): the limit of I and Q over one node's rms amplitude.
      Array name, Axes, Links, Bin order, Bins to drop: needed only where the trace file leaves a doubt. They name the array in the file, its axes (as in subcarrier,link,snapshot or snapshot,link=3,tap), two of its links (as in [0, 2]), the order of its subcarriers (centred or fft), and bins to leave out (as in 0,1,27-37).

  Cannot change while the flowgraph runs: Waveform, To, Seed. The others can.

  A menu also takes the id of a variable or a parameter that holds the choice as text: relay, a, b; flat, multipath, rician, epa, eva, etu, tdl-a to tdl-e, trace.

file_format: 1

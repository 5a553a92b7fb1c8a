id: pnc_dashboard
label: PNC Dashboard
category: '[PNC]/Qt'
flags: [python, need_qt_gui]

parameters:
- id: history
  label: History (bursts)
  dtype: int
  default: '200'
  hide: part
- id: waveform
  label: Waveform
  dtype: raw
  default: None
  hide: ${ 'part' if waveform is None else 'none' }
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- id: stats
  domain: message

asserts:
- ${ 2 <= history <= 100000 }

templates:
  imports: |-
    from PyQt5 import Qt
    from gnuradio.pnc import widgets
  make: |-
    widgets.dashboard(${history}, ${ waveform or None })
    self._${id}_win = self.${id}.widget
    ${ gui_hint() % ('self._%s_win' % id) }
  callbacks:
  - set_history_length(${history})

documentation: |-
  Shows the state and the counters of nodes, their SNR, and the relay's fade state and timing. A mismatch that a node has noticed appears in red.

  Input:
      The stats ports of any of the three nodes.

  Parameters:
      History: the number of recent bursts in the plots.
      Waveform: the relay's, to show the square that its last burst used most. None leaves the square out.

  Cannot change while the flowgraph runs: Waveform. The others can.

file_format: 1

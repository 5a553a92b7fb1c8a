# SPDX-License-Identifier: GPL-3.0-or-later
"""A display of the nodes' statistics."""

from collections import defaultdict, deque
from typing import Any

import numpy as np
import pmt
from PyQt5 import QtCore, QtWidgets

# isort: split
import pyqtgraph  # after PyQt5, so that it picks the Qt that GNU Radio uses

from .. import _native
from ..blocks.nodes import WaveformLike
from ..blocks.python_block import python_block
from ..link.grants import Stats
from ..link.settings import OTHER_KINDS, USUAL_KINDS
from ._square import Square

_NODES = {"a": "A", "relay": "Relay", "b": "B"}
_COLOURS = {"a": "#0072B2", "b": "#D55E00"}
_SOLID, _DASHED = QtCore.Qt.PenStyle.SolidLine, QtCore.Qt.PenStyle.DashLine


def _counts_of(kinds: list[str]) -> str:
    return ", ".join(f"{{{kind}}} {kind}" for kind in kinds)


# Each row has a layout for an end node and one for the relay.
_ROWS = {
    "State": ("{state}", "{state}"),
    "Strategy": ("{strategy}",) * 2,
    "Rate of A": ("{rate_a}",) * 2,
    "Rate of B": ("{rate_b}",) * 2,
    "SNR (dB)": ("{snr_db:.1f}", "A {snr_db_a:.1f}, B {snr_db_b:.1f}"),
    "Carrier offset (Hz)": ("{cfo_hz:+.0f}", "A {cfo_hz_a:+.0f}, B {cfo_hz_b:+.0f}"),
    "Timing advance (samples)": ("{advance:.1f}", ""),
    "Level (dB)": ("{level_db:.1f}", ""),
    "Frames": (
        "{frames_sent} sent, {frames_received} received",
        _counts_of(USUAL_KINDS),
    ),
    "Frames, other strategies": ("", _counts_of(OTHER_KINDS)),
    "Maps in the last burst": ("", "{map_count}"),
    "Retransmissions": ("{retransmissions}", ""),
    "CRC failures": ("{crc_failures}",) * 2,
    "Lead (ms)": ("{lead_ms:.0f}",) * 2,
    "Late bursts, overflows": ("{late_bursts}, {overflows}",) * 2,
}


class _Board(QtWidgets.QWidget):
    def __init__(self, history: int, waveform: WaveformLike | None) -> None:
        super().__init__()
        self.history = history
        self.reports: deque[Stats] = deque(maxlen=1000)  # filled by the block's thread
        self.latest: dict[str, Stats] = defaultdict(dict)
        self._series: dict[tuple[str, str], list[Any]] = defaultdict(list)
        self._curves: dict[tuple[str, str], Any] = {}

        self._table = table = QtWidgets.QTableWidget(len(_ROWS), len(_NODES))
        table.setHorizontalHeaderLabels(_NODES.values())
        table.setVerticalHeaderLabels(_ROWS)
        table.setEditTriggers(QtWidgets.QAbstractItemView.EditTrigger.NoEditTriggers)
        table.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.ResizeMode.Stretch)
        table.verticalHeader().setDefaultSectionSize(22)
        table.setFixedHeight(table.verticalHeader().length() + 32)
        self.problems = QtWidgets.QLabel()
        self.problems.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self.problems.setWordWrap(True)
        self.problems.setStyleSheet("color: #B00020")
        self.problems.hide()
        panels = [*self._plots()]
        self.square = None
        if waveform is not None:
            self.square = Square(_native.squares(waveform), "The relay is not denoising.")
            self.square.setMinimumSize(220, 240)
            panels.append(self.square)
        grid = QtWidgets.QGridLayout(self)
        grid.addWidget(table, 0, 0, 1, len(panels))
        grid.addWidget(self.problems, 1, 0, 1, len(panels))
        for column, panel in enumerate(panels):
            grid.addWidget(panel, 2, column)
            grid.setColumnStretch(column, 1)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(250)

    def _plots(self) -> tuple[Any, ...]:
        snr = _plot("SNR (dB)", "recent bursts")
        timing = _plot("Lateness (samples)", "recent bursts")
        fade = _plot("Fade state h_B/h_A", "real part")
        for node, colour in _COLOURS.items():
            for plot, key, name, style in (
                (snr, ("relay", f"snr_db_{node}"), f"{node.upper()} up", _SOLID),
                (snr, (node, "snr_db"), f"{node.upper()} down", _DASHED),
                (timing, ("relay", f"lateness_{node}"), node.upper(), _SOLID),
            ):
                self._curves[key] = plot.plot(pen={"color": colour, "style": style}, name=name)
        snr.setYRange(0, 45)
        timing.setYRange(-8, 8)
        fade.setAspectLocked()
        fade.setRange(xRange=(-3, 3), yRange=(-3, 3))
        self._fades = fade.plot(
            pen=None, symbol="o", symbolSize=4, symbolPen=None, symbolBrush="#009E73"
        )
        return snr, timing, fade

    def _absorb(self, report: Stats) -> None:
        node = report["node"]
        for chosen in ("strategy", "rate_a", "rate_b"):  # A link may stop adapting.
            self.latest[node].pop(chosen, None)
        self.latest[node] |= report
        for key in [*self._curves, ("relay", "fade_state")]:
            if key[0] == node and key[1] in report:
                self._series[key].append(report[key[1]])
                del self._series[key][: -self.history]
        if "maps" in report:  # Only a burst from both nodes says which squares are in use.
            cells = report["maps"] or {}
            self.latest[node]["map_count"] = len(cells)
            if self.square:
                index = max(cells, key=lambda each: cells[each], default=None)
                self.square.index = index if index in range(len(self.square.squares)) else None

    def _refresh(self) -> None:
        while self.reports:
            self._absorb(self.reports.popleft())
        problems = {name: self.latest[node].get("problem") for node, name in _NODES.items()}
        self.problems.setText("\n".join(f"{name}: {x}" for name, x in problems.items() if x))
        self.problems.setVisible(any(problems.values()))
        for row, layouts in enumerate(_ROWS.values()):
            for column, node in enumerate(_NODES):
                try:
                    text = layouts[node == "relay"].format(**self.latest[node])
                except KeyError:  # not measured yet
                    text = ""
                self._table.setItem(row, column, QtWidgets.QTableWidgetItem(text))
        for key, curve in self._curves.items():
            curve.setData(self._series[key])
        fades = np.array(self._series["relay", "fade_state"], dtype=complex)
        self._fades.setData(fades.real, fades.imag)


def _plot(title: str, x_label: str) -> Any:
    plot = pyqtgraph.PlotWidget(background="w")
    plot.setTitle(title, color="k")
    plot.setLabel("bottom", x_label)
    for side in ("left", "bottom"):
        plot.getAxis(side).setTextPen("k")
    plot.showGrid(x=True, y=True, alpha=0.2)
    plot.addLegend(offset=(5, 5), labelTextColor="k", colCount=2)
    plot.setMinimumSize(220, 240)
    return plot


class dashboard(python_block):
    """Takes the "stats" of any of the three nodes. Put `widget` in a layout.

    Given the relay's waveform, it also shows the square that the last burst used most.
    """

    def __init__(self, history: int = 200, waveform: WaveformLike | None = None) -> None:
        super().__init__("pnc_dashboard", None, None)
        self.widget = _Board(history, waveform)
        self.set_history_length(history)
        self.handle("stats", self._take)

    def set_history_length(self, history: int) -> None:
        """The number of recent bursts in the plots."""
        if history < 2:
            raise ValueError(f"history must be at least 2, not {history}")
        self.widget.history = int(history)

    def _take(self, message: Any) -> None:
        report = pmt.to_python(message)
        if not isinstance(report, dict) or report.get("node") not in _NODES:
            raise ValueError("it is not a node's statistics")
        self.widget.reports.append(report)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The air and the trace at each point of a sweep."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import _native
from ..air import AirSettings
from ..air.settings import AIR
from ..air.unused import note_unused_settings
from ..traces import TraceFile
from ..traces.keywords import HINTS
from .grid import Combination
from .sweep import Row


class SweptAir:
    """Reads the trace once, for all points."""

    def __init__(self, usual: AirSettings, trace: TraceFile | None) -> None:
        self._usual, self._trace = usual, trace
        self._measured = trace.read() if trace else None
        # Without what Python adds to it, a trace is half as much to send to workers.
        self._gains = _native.trace(self._measured.gains) if self._measured else None
        self._airs: list[AirSettings] = []

    def at(self, point: Combination) -> AirSettings:
        own = {name: value for name, value in point.items() if name in AIR}
        self._airs.append(replace(self._usual, trace=self._gains, **own))
        return self._airs[-1]

    def columns(self, point: Combination) -> Row:
        channel = "trace" if self._trace else point["channel"]
        return {"channel": channel, "trace": trace_name(self._trace)}

    def announce(self) -> None:
        """Says how the trace was read, and which settings have no effect at any point."""
        if self._trace and self._measured:
            self._trace.announce(self._measured, sampled=True)
        note_unused_settings(self._airs, self._usual)


def trace_name(trace: TraceFile | None) -> str:
    return Path(trace.path).name if trace else ""


def hint_columns(trace: TraceFile | None) -> Row:
    hints = {f"trace_{name}": getattr(trace, name, None) for name in HINTS}
    return {
        name: ",".join(map(str, np.ravel(hint))) or "none"
        for name, hint in hints.items()
        if hint is not None
    }

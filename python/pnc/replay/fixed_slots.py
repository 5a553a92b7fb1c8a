# SPDX-License-Identifier: GPL-3.0-or-later
"""The slots of a fixed relay that has no journal. They follow from its settings and its clock."""

from dataclasses import replace

from .. import _native
from ..link.clock import Time
from ..link.grants import Node
from ..link.layouts import Layouts
from ..link.planning.planner import Cycle
from ..link.schedule import Plan, Schedule
from ..link.settings import NodeSettings
from ..radio.recording import Recording


class FixedSlots:
    def __init__(self, settings: NodeSettings) -> None:
        self._layouts = Layouts(settings.waveform(), settings.samp_rate)
        self._schedule = Schedule(self._layouts, Plan.of(settings))
        self._mode = settings.relay_mode

    def cycle_after(self, now: Time, tick_zero: Time) -> Cycle:
        length, guard = self._schedule.length, self._schedule.guard
        number = (now - tick_zero + guard // 4) // length
        grants, end = self._schedule.grants(number, tick_zero), tick_zero + (number + 1) * length
        return Cycle(grants, self._mode, grants[0].start - guard // 2, end - guard // 4)

    def on_the_relays_clock(self, recording: Recording) -> Recording:
        """Shifts each capture of another tool so that its first frame falls into an uplink slot."""
        receiver = _native.relay_receiver(self._layouts.own, self._mode)
        captures, shift = [], 0
        for index, (start, tick) in enumerate(recording.captures):
            receiver.restart(tick + shift)
            error = None
            for _, samples in recording.pieces_of(index):
                receiver.push(samples)
                if (error := self._earliness(receiver.take())) is not None:
                    break
            if error and min(error, self._schedule.length - error) > self._schedule.guard // 4:
                shift += error
            captures.append((start, tick + shift))
        return replace(recording, captures=captures)

    def _earliness(self, receptions: list[_native.ma_reception]) -> int | None:
        """The samples from the first frame to its sender's next slot. An empty burst won't do."""
        for reception in receptions:
            for node, report, length in zip(Node, reception.reports, reception.lengths):
                if report and length:
                    slot = next(x for x in self._schedule.grants(0) if x.codings[node] is not None)
                    return round(slot.start - report.start) % self._schedule.length
        return None

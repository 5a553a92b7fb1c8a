# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the relay's slots in another tool's capture, whose clock is not the relay's."""

from dataclasses import replace

from .. import _native
from ..link.grants import Node
from ..link.layouts import Layouts
from ..link.schedule import Plan, Schedule
from ..link.settings import NodeSettings
from ..support import interrupts
from .recording import Recording

_STEP = 1 << 16


def on_the_relays_clock(recording: Recording, settings: NodeSettings) -> Recording:
    """Shifts the time of each capture so that its first frame falls into an uplink slot."""
    if settings.adapts:
        raise ValueError("an adaptive link has no fixed slots to find in another tool's capture")
    layouts = Layouts(settings.waveform(), settings.samp_rate)
    schedule, samples = Schedule(layouts, Plan.of(settings.checked())), recording.samples
    receiver = _native.relay_receiver(layouts.own, settings.relay_mode)
    beginning = samples.file.tell()
    stops = [start for start, _ in recording.captures[1:]] + [samples.count]
    captures, shift = [], 0
    for (start, tick), stop in zip(recording.captures, stops):
        receiver.restart(tick + shift)
        error, stop = None, min(stop, samples.count)
        for first in range(start, stop, _STEP):
            interrupts.check()
            samples.file.seek(beginning + 2 * samples.part.itemsize * first)
            receiver.push(samples.read(min(_STEP, stop - first)))
            if (error := _earliness(receiver.take(), schedule)) is not None:
                break
        if error and min(error, schedule.length - error) > schedule.guard // 4:
            shift += error
        captures.append((start, tick + shift))
    samples.file.seek(beginning)
    return replace(recording, captures=captures)


def _earliness(receptions: list[_native.ma_reception], schedule: Schedule) -> int | None:
    """The samples from the first frame to the next slot of its sender. An empty burst won't do."""
    for reception in receptions:
        for node, report, length in zip(Node, reception.reports, reception.lengths):
            if report and length:
                slot = next(each for each in schedule.grants(0) if each.codings[node] is not None)
                return round(slot.start - report.start) % schedule.length
    return None

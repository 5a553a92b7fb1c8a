# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the relay's slots in another tool's capture, whose clock is not the relay's."""

from dataclasses import replace

from .. import _native
from ..link.schedule import Schedule, make_plan
from ..link.settings import RELAY, NodeSettings
from ..support import interrupts
from .recording import Recording

_STEP = 1 << 16


def on_the_relays_clock(recording: Recording, settings: NodeSettings) -> Recording:
    """Shifts the time of each capture so that its first frame falls into an uplink slot."""
    fixed = settings.keywords(RELAY)
    if fixed.pop("adapt") or settings.scheme == "auto":
        raise ValueError("an adaptive link has no fixed slots to find in another tool's capture")
    layout = _native.layout(settings.waveform())
    plan, mode = make_plan(**fixed)
    schedule, samples = Schedule(layout, plan), recording.samples
    receiver = _native.relay_receiver(layout, mode)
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
        for node, report, length in zip("ab", reception.reports, reception.lengths):
            if report and length:
                slot = next(each for each in schedule.uplinks if node in each.senders)
                return round(slot.start - report.start) % schedule.length
    return None

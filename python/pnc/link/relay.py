# SPDX-License-Identifier: GPL-3.0-or-later
"""The relay: it sets the time, measures the end nodes, and broadcasts what they sent."""

import random
from collections import deque
from dataclasses import dataclass

from .. import _native
from .beacon import MAX_AGE, Beacon, Feedback
from .schedule import Plan, Schedule
from .station import Burst, Radio, Station, Stats, check_lead, measurements

# The stronger node is turned down until it is only this much above the weaker.
_POWER_MARGIN_DB = 1.5


@dataclass(frozen=True)
class _Heard:
    cycle: int
    lateness: float
    power_db: float
    control: bytes


class Relay(Station):
    """Cycle n starts at the tick n times its length, so a replay finds the slots again."""

    def __init__(
        self, waveform: _native.waveform, plan: Plan, mode: str, radio: Radio, rng: random.Random
    ) -> None:
        layout = _native.layout(waveform)
        self._receiver = _native.relay_receiver(layout, mode)
        super().__init__("relay", layout, self._receiver, radio)
        self.schedule = Schedule(layout, plan)
        check_lead(radio, self.schedule.length)
        self._silent_until = 0
        self._identity = rng.getrandbits(16)
        self._heard: list[_Heard | None] = [None, None]
        self._waiting: deque[_native.relayed] = deque()
        self._open_cycle: int | None = None  # of the last waiting frame, if another may join it
        self.counters.update(frames_a=0, frames_b=0, **dict.fromkeys(_native.broadcast_kinds, 0))

    def set_plan(self, plan: Plan, mode: str) -> None:
        """With another plan the slots move, and the end nodes lock again."""
        schedule = Schedule(self._layout, plan)
        check_lead(self.radio, schedule.length)
        self._receiver.set_mode(mode)
        if plan != self.schedule.plan:
            self._clock_was_set()
            self._silent_until = self._planned + self.schedule.length  # Bursts are on their way.
            self.schedule = schedule
            self._waiting.clear()

    def slots_per_second(self) -> float:
        slots = len(self.schedule.broadcasts) + len(self.schedule.uplinks)
        return slots * self.radio.samp_rate / self.schedule.length

    def _cycle_length(self) -> int:
        return self.schedule.length

    def _clock_was_set(self) -> None:
        self._silent_until = 0
        self._identity = (self._identity + 1) & 0xFFFF
        self._heard = [None, None]

    def _next_window(self, tick: int) -> tuple[int, int]:
        start, stop = self.schedule.uplink_window()
        base = ((tick - stop) // self.schedule.length + 1) * self.schedule.length
        return base + start, base + stop

    def _read_bursts(self) -> None:
        for reception in self._receiver.take():
            content = reception.content
            measured: Stats = {"relayed": content.kind}
            for index, report in enumerate(reception.reports):
                if report:
                    cycle, slot = self.schedule.uplink_at(report.start)
                    due, control = self.schedule.time_of(cycle, slot), reception.control[index]
                    self._heard[index] = _Heard(cycle, report.start - due, report.power_db, control)
                    self.counters[f"frames_{'ab'[index]}"] += reception.lengths[index] > 0
                    measured |= measurements(index, report, due, self.radio.samp_rate)
            if all(reception.reports):
                measured |= {"fade_state": reception.fade_state, "maps": reception.maps}
            if content.kind != "none":
                self.counters[content.kind] += 1
                self._queue(content, cycle, slot is self.schedule.uplinks[-1])
            self._report(measured)

    def _queue(self, content: _native.relayed, cycle: int, in_last_slot: bool) -> None:
        if not (self._open_cycle == cycle and self._waiting and self._waiting[-1].merge(content)):
            self._waiting.append(content)
        self._open_cycle = (
            cycle if self.schedule.plan.scheme == "xor" and not in_last_slot else None
        )
        # Frames wait for the next round of planning. Beyond that, only skipped slots pile them up.
        cycles = self.radio.step // self.schedule.length + 2
        while len(self._waiting) > cycles * len(self.schedule.broadcasts):
            self._waiting.popleft()

    def _due_bursts(self, after: int, until: int) -> list[Burst]:
        bursts = []
        for cycle, slot in self.schedule.upcoming(self.schedule.broadcasts, after, until):
            tick = self.schedule.time_of(cycle, slot)
            if tick >= self._silent_until and self._can_meet(tick):
                beacon = Beacon(
                    cycle,
                    self.schedule.broadcasts.index(slot),
                    self.radio.lead // self.schedule.length,
                    self._identity,
                    self.schedule.plan,
                    (self._feedback(0, cycle), self._feedback(1, cycle)),
                )
                samples = self._transmitter.bc_burst(self._next_content(), beacon.pack())
                bursts.append(self._timed(samples, tick))
        return bursts

    def _next_content(self) -> _native.relayed:
        # With three slots, A's frame waits while B's slot of the same cycle is still to come.
        held = self._open_cycle == (self._now or 0) // self.schedule.length
        if len(self._waiting) > held:
            return self._waiting.popleft()
        nothing = _native.relayed()
        nothing.version = self.schedule.plan.frame_version
        return nothing

    def _feedback(self, index: int, cycle: int) -> Feedback | None:
        heard, other = self._heard[index], self._heard[1 - index]
        if heard is None or not 0 <= cycle - heard.cycle <= MAX_AGE:
            return None
        step = 6.0
        if other and abs(other.cycle - heard.cycle) <= 2:
            step = other.power_db + _POWER_MARGIN_DB - heard.power_db
        return Feedback(cycle - heard.cycle, heard.lateness, step, heard.control)

    def _state(self) -> Stats:
        now = (self._now or 0) // self.schedule.length
        nodes = [n for n, heard in zip("ab", self._heard) if heard and now - heard.cycle <= 8]
        return {"state": "hears " + (" and ".join(nodes) or "nobody")}

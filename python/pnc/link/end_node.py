# SPDX-License-Identifier: GPL-3.0-or-later
"""An end node: it finds the relay's beacons, learns its timing advance, then sends in its slots."""

import math
import random

from .. import _native
from ..support.arrays import Points
from .beacon import Beacon, Feedback, parse_beacon
from .endpoint import Endpoint
from .schedule import Schedule, Slot
from .station import FOREVER, Burst, Radio, Station, Stats, check_lead
from .tracking import RelayClock, UplinkControl
from .waveform_guess import WaveformGuess
from .windows import unwrap


class _Cell:
    """All that a node knows of one run of one relay."""

    def __init__(self, layout: _native.layout, beacon: Beacon, report: _native.link_report) -> None:
        self.identity = beacon.identity
        self.schedule = Schedule(layout, beacon.plan)
        self.relay_lead = beacon.lead  # cycles
        self.clock = RelayClock(self.time_of(beacon, beacon.cycle), report.start, report.cfo)
        self.uplink = UplinkControl()
        self.first_cycle = beacon.cycle
        self.taken_until = 0  # Up to this cycle, another node has this one's name.
        self.calls = 0  # bursts in the ranging slot since the relay last heard this node
        self.planned: float | None = None  # Slots up to this time have been dealt with.

    def time_of(self, beacon: Beacon, cycle: int) -> int:
        slots = self.schedule.broadcasts
        return self.schedule.time_of(cycle, slots[beacon.slot % len(slots)])

    def cycle_at(self, tick: float) -> int:
        return math.floor(self.clock.time_of(tick) / self.schedule.length)


class EndNode(Station):
    def __init__(self, waveform: _native.waveform, node: str, radio: Radio, link: Endpoint) -> None:
        layout = _native.layout(waveform)
        self._receiver = _native.node_receiver(layout, node)
        super().__init__(node, layout, self._receiver, radio)
        self.link = link
        self._index = "ab".index(node)
        self._cell: _Cell | None = None
        self._guess = WaveformGuess(waveform)
        self._backoff = random.Random(link.control())
        self.counters.update(frames_sent=0, frames_received=0, locks_lost=0)

    def hear(self, tick: int, samples: Points) -> list[Burst]:
        if self._searching and (sizes := self._guess.hear(samples)):
            self._count_drops({"wrong_waveform": 1})
            self._notice("the relay has --fft-len {} and --cp-len {}".format(*sizes))
        return super().hear(tick, samples)

    @property
    def _searching(self) -> bool:
        return self._cell is None

    def _cycle_length(self) -> int:
        return self._cell.schedule.length if self._cell else 0

    def _clock_was_set(self) -> None:
        self._cell = None

    def _next_window(self, tick: int) -> tuple[int, int]:
        cell = self._cell
        if cell and cell.clock.time_of(tick) - cell.clock.last_time > self._patience(cell):
            self._lose_lock()
        elif cell:
            start, stop = cell.schedule.broadcast_window()
            cycle = cell.cycle_at(tick)
            while round(cell.clock.tick_of(cycle * cell.schedule.length + stop)) <= tick:
                cycle += 1
            base = cycle * cell.schedule.length
            return round(cell.clock.tick_of(base + start)), round(cell.clock.tick_of(base + stop))
        return tick, FOREVER

    def _patience(self, cell: _Cell) -> float:
        """How long to go without a beacon, or without the relay hearing this node, in samples."""
        return max(6.5 * cell.schedule.length, 0.2 * self.radio.samp_rate)

    def _answer_cycles(self, cell: _Cell) -> int:
        """The most from making a burst to hearing the broadcast that answers it."""
        return self.radio.lead // cell.schedule.length + cell.relay_lead + 4

    def _lose_lock(self) -> None:
        self.counters["locks_lost"] += self._cell is not None
        self._cell = None

    def _read_bursts(self) -> None:
        for reception in self._receiver.take():
            self._take(reception)

    def _take(self, reception: _native.bc_reception) -> None:
        report = reception.report
        if beacon := parse_beacon(reception.control or b""):
            self._follow(beacon, report)
            if partner := beacon.feedback[1 - self._index]:
                self.link.hear_control(partner.control)
        if (payload := reception.payload) is not None:
            self.counters["frames_received"] += 1
            self.link.hear_frame(payload)
        self._report(
            {
                "relayed": reception.kind,
                "snr_db": report.snr_db,
                "cfo_hz": report.cfo * self.radio.samp_rate,
                "power_db": report.power_db,
            }
        )

    def _follow(self, beacon: Beacon, report: _native.link_report) -> None:
        cell = self._cell
        if cell and (cell.identity, cell.schedule.plan) == (beacon.identity, beacon.plan):
            cycle = unwrap(beacon.cycle, cell.cycle_at(report.start))
            time = cell.time_of(beacon, cycle)
            slack = self._layout.cp_len + cell.clock.drift(time)
            if time > cell.clock.last_time and abs(cell.clock.tick_of(time) - report.start) < slack:
                cell.clock.add(time, report.start, report.cfo)
                cell.relay_lead = beacon.lead
                if feedback := beacon.feedback[self._index]:
                    self._take_feedback(cell, cycle, feedback)
                return
        self._lose_lock()
        self._cell = _Cell(self._layout, beacon, report)
        check_lead(self.radio, self._cell.schedule.length)

    def _take_feedback(self, cell: _Cell, cycle: int, feedback: Feedback) -> None:
        heard_in = cycle - feedback.age
        if self.link.is_own(feedback.control):
            cell.uplink.hear(cycle, feedback)
            cell.calls *= cell.uplink.confirmed_cycle is None
        elif heard_in > cell.first_cycle - self._answer_cycles(cell):  # not its own earlier run
            if feedback.control > self.link.control():  # Of two that are locked, one gives way.
                cell.uplink.forget()
            until = heard_in + 2 * self._answer_cycles(cell) + 8
            if until > cell.taken_until:
                cell.taken_until = until
                self._notice_same_node()

    def _notice_same_node(self) -> None:
        self._count_drops({"same_node": 1})
        self._notice(f"another node sends as {self.name}; start one of them as {'ba'[self._index]}")

    def _may_call(self, cell: _Cell, cycle: int) -> bool:
        """Two nodes with one name would drown each other for ever, so they draw lots."""
        if cycle % 2 != self._index or cycle < cell.taken_until:
            return False
        cell.calls += 1
        return cell.calls <= self._answer_cycles(cell) + 4 or self._backoff.random() < 0.6

    def _due_bursts(self, after: int, until: int) -> list[Burst]:
        cell = self._cell
        if cell is None or cell.clock.beacons < 2:
            return []
        schedule, clock, uplink = cell.schedule, cell.clock, cell.uplink
        own = next(slot for slot in schedule.uplinks if self.name in slot.senders)
        # Each new beacon moves the line a little, so the relay's time says which slots are done.
        first = clock.time_of(after) if cell.planned is None else cell.planned
        first = max(first, clock.time_of(after) - schedule.length)
        cell.planned = clock.time_of(until)
        bursts = []
        for cycle, slot in schedule.upcoming([own, schedule.ranging], first, cell.planned):
            if uplink.confirmed_cycle is not None:
                overdue = cycle - uplink.confirmed_cycle - self._answer_cycles(cell)
                if overdue * schedule.length > self._patience(cell):
                    uplink.forget()
            if uplink.confirmed_cycle is None:
                wanted = slot is schedule.ranging and self._may_call(cell, cycle)
            else:
                wanted = slot is own
            tick = clock.tick_of(schedule.time_of(cycle, slot) - uplink.advance)
            if wanted and self._can_meet(tick):
                bursts.append(self._burst(cell, slot, tick))
                uplink.use(cycle)
        return bursts

    def _burst(self, cell: _Cell, slot: Slot, tick: float) -> Burst:
        plan = cell.schedule.plan
        ranging = slot is cell.schedule.ranging
        control = self.link.control()
        round_trip = 2 * self._answer_cycles(cell)  # as if the peer had the same lead
        payload = b"" if ranging else self.link.next_frame(plan.payload, round_trip)
        if payload and plan.scheme == "pnc" and plan.how.ldpc:  # Only equal lengths share a code.
            payload = payload.ljust(plan.payload, b"\0")
        self._transmitter.version = plan.frame_version
        frame = self._transmitter.next_frame(payload, plan.how)
        if payload:
            self._receiver.remember(frame)
            self.counters["frames_sent"] += 1
        samples = self._transmitter.ma_burst(self.name, frame, control)
        return self._timed(samples, tick, cell.clock.pace, cell.clock.cfo, cell.uplink.level_db)

    @staticmethod
    def _tracking_state(clock: RelayClock, uplink: UplinkControl) -> Stats:
        return {
            "state": "ranging" if uplink.confirmed_cycle is None else "locked",
            "clock_ppm": (clock.pace - 1) * 1e6,
            "advance": uplink.advance,
            "level_db": uplink.level_db,
        }

    def _state(self) -> Stats:
        cell = self._cell
        state = self._tracking_state(cell.clock, cell.uplink) if cell else {"state": "searching"}
        return state | {
            "connected": self.link.connected,
            "backlog": self.link.backlog,
            "frames_acknowledged": self.link.acknowledged,
            "retransmissions": self.link.retransmissions,
            "restarts": self.link.restarts,
        }

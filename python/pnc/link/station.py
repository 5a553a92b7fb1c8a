# SPDX-License-Identifier: GPL-3.0-or-later
"""What the relay and the end nodes share: a radio's samples in, timed bursts out."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from .. import _native
from ..support.arrays import Points
from .lead import FIRST_MS, LeadFinder
from .settings import check_fields, is_auto

Stats = dict[str, Any]

FOREVER = 1 << 62  # a tick that never comes
_TAIL = 32  # zeros after a burst, for the radio's filters
_REPORT_S = 0.25
# A node remembers 256 of its bursts, and an answer takes its own lead and the relay's.
_MAX_LEAD_CYCLES = 100
_PROBLEM_S = 5
_MISMATCHES = {
    "wrong_codebook": "another node has another codebook, other maps or another --max-bc-size",
    "unknown_version": "another node sends a newer frame format; update gr-pnc here",
}


@dataclass(frozen=True)
class Radio:
    """How a node uses its radio. NodeSettings explains the fields."""

    samp_rate: float
    amplitude: float
    lead_ms: float
    pad_us: float
    auto_lead: bool = False  # The station then keeps changing lead_ms.

    def __post_init__(self) -> None:
        check_fields(self)

    def with_lead(self, lead_ms: float | str) -> "Radio":
        """Takes a number, or "auto"."""
        if not is_auto("lead_ms", lead_ms):
            return replace(self, lead_ms=float(lead_ms), auto_lead=False)
        return self if self.auto_lead else replace(self, lead_ms=FIRST_MS, auto_lead=True)

    @property
    def lead(self) -> int:
        return round(self.lead_ms * 1e-3 * self.samp_rate)

    @property
    def step(self) -> int:
        """The samples from one round of planning to the next."""
        return max(1, self.lead // 8)

    @property
    def pad(self) -> int:
        """In samples. The interpolator that times a burst rings for a few before it."""
        return 12 + math.ceil(self.pad_us * 1e-6 * self.samp_rate)


@dataclass(frozen=True)
class Burst:
    tick: int
    samples: Points


def check_lead(radio: Radio, cycle: int) -> None:
    if not radio.auto_lead and radio.lead > _MAX_LEAD_CYCLES * cycle:
        most = _MAX_LEAD_CYCLES * cycle / radio.samp_rate * 1e3
        raise ValueError(
            f"lead_ms must be at most {most:.0f} for these slots, not {radio.lead_ms:g}"
        )


def measurements(node: int, report: _native.link_report, due: int, samp_rate: float) -> Stats:
    """What the relay reports of one node's burst, which should have started at `due`."""
    name = "ab"[node]
    return {
        f"snr_db_{name}": report.snr_db,
        f"cfo_hz_{name}": report.cfo * samp_rate,
        f"lateness_{name}": report.start - due,
        f"power_db_{name}": report.power_db,
    }


class Station(ABC):
    """Time is the radio's own count of samples, in ticks."""

    def __init__(
        self, name: str, layout: _native.layout, receiver: _native.burst_reader, radio: Radio
    ) -> None:
        self.name, self.radio = name, radio
        self.transmit = True
        self.counters = Counter(
            dict.fromkeys(("overflows", "underflows", "late_bursts", "skipped_slots"), 0)
        )
        self._layout, self._reader = layout, receiver
        self._transmitter = _native.transmitter(layout)
        self._drops: Counter[str] = Counter()
        self._reports: list[Stats] = []
        self._problem, self._problem_until = "", 0
        self._now: int | None = None
        self._lead_finder, self._bursts_sent = LeadFinder(), 0
        self._reported = self._planned = 0  # Slots up to the tick `_planned` have been dealt with.

    def hear(self, tick: int, samples: Points) -> list[Burst]:
        """Takes the samples from `tick` on, and returns the bursts that are now due."""
        if self._now is None or tick < self._now:
            self._reported = self._planned = tick + self.radio.lead // 2
            self._clock_was_set()
        elif tick > self._now:
            self.counters["overflows"] += 1
        # Decisions fall on fixed ticks, so that they do not depend on how the stream is cut.
        end = tick + len(samples)
        bursts = []
        while tick < end:
            step = self.radio.step
            self._now = min(end, (tick // step + 1) * step)
            self._listen(tick, samples[: self._now - tick])
            samples, tick = samples[self._now - tick :], self._now
            if tick % step == 0:
                bursts += self._plan(tick)
        return bursts

    def _listen(self, tick: int, samples: Points) -> None:
        at, now = tick, tick + len(samples)
        while at < now:
            start, stop = self._next_window(at)
            start, stop = max(start, at), min(stop, now)
            if start < stop:
                self._push(start, samples[start - tick : stop - tick])
            at = stop

    def _push(self, tick: int, samples: Points) -> None:
        if self._reader.position != tick:
            self._reader.restart(tick)
        self._reader.push(samples)
        self._count_drops(self._reader.take_drops())
        self._read_bursts()

    def _plan(self, now: int) -> list[Burst]:
        if self.radio.auto_lead:
            self._find_lead(now)
        after, self._planned = self._planned, max(self._planned, now + self.radio.lead)
        # After a long gap, only the slots of the last second are counted as skipped.
        after = max(after, now - int(self.radio.samp_rate))
        bursts = self._due_bursts(after, self._planned)
        self._bursts_sent += len(bursts)
        for burst in bursts if self.radio.auto_lead else ():
            rate = self.radio.samp_rate
            self._lead_finder.make_room(now / rate, 1e3 * len(burst.samples) / rate)
        if now - self._reported > _REPORT_S * self.radio.samp_rate:
            self._report({})
        return bursts

    def _find_lead(self, now: int) -> None:
        rate, late, skipped = self.radio.samp_rate, "late_bursts", "skipped_slots"
        lead_ms = self._lead_finder.update(
            now / rate, self._bursts_sent, self.counters[late], self.counters[skipped]
        )
        if cycle := self._cycle_length():
            lead_ms = max(1, min(lead_ms, _MAX_LEAD_CYCLES * cycle / rate * 1e3))
        if lead_ms != self.radio.lead_ms:
            self.radio = replace(self.radio, lead_ms=lead_ms)

    def take_reports(self) -> list[Stats]:
        """One for each burst that was received, and one now and then if none is."""
        reports, self._reports = self._reports, []
        return reports

    def status(self) -> Stats:
        return {
            "node": self.name,
            "time": (self._now or 0) / self.radio.samp_rate,
            **self._state(),
            **self.counters,
            "lead_ms": self.radio.lead_ms,
            "problem": self._problem if (self._now or 0) < self._problem_until else "",
            "crc_failures": self._drops["bad_payload"],
            "drops": dict(self._drops),
        }

    def set_radio(self, radio: Radio) -> None:
        """Takes another amplitude, lead or pad, from the next burst that is planned."""
        if cycle := self._cycle_length():
            check_lead(radio, cycle)
        if not self.radio.auto_lead:
            self._lead_finder = LeadFinder()
        self.radio = radio

    def set_samp_rate(self, samp_rate: float) -> None:
        """Ticks now count at another rate, so all that was known of time is void."""
        self.radio, self._now = replace(self.radio, samp_rate=samp_rate), None

    def _count_drops(self, drops: dict[str, int]) -> None:
        self._drops.update(drops)
        for kind in drops.keys() & _MISMATCHES.keys():
            self._notice(_MISMATCHES[kind])

    def _notice(self, problem: str) -> None:
        """Names a mismatch in the statistics, until it has not shown for a while."""
        self._problem = problem
        self._problem_until = (self._now or 0) + round(_PROBLEM_S * self.radio.samp_rate)

    def _report(self, measured: Stats) -> None:
        self._reported = self._now or 0
        self._reports.append(self.status() | measured)

    def _can_meet(self, tick: float) -> bool:
        """Whether to send a burst that starts then. It needs a quarter of the lead to get out."""
        late = tick - self.radio.pad < (self._now or 0) + self.radio.lead // 4
        self.counters["skipped_slots"] += late and self.transmit
        return self.transmit and not late

    def _timed(
        self, burst: Points, tick: float, pace: float = 1, cfo: float = 0, level_db: float = 0
    ) -> Burst:
        """Pads a burst to start at a fractional tick, stretched and shifted for its receiver."""
        first = math.floor(tick) - self.radio.pad
        size = self.radio.pad + math.ceil(len(burst) * pace) + _TAIL
        gain = self.radio.amplitude * 10 ** (level_db / 20)
        return Burst(
            first, _native.resample(burst, size, (first - tick) / pace, 1 / pace, cfo, gain)
        )

    @abstractmethod
    def _next_window(self, tick: int) -> tuple[int, int]:
        """The first stretch of listening that ends after `tick`. Elsewhere a radio hears itself."""

    @abstractmethod
    def _cycle_length(self) -> int:
        """Zero while it is unknown."""

    @abstractmethod
    def _read_bursts(self) -> None: ...

    @abstractmethod
    def _due_bursts(self, after: int, until: int) -> list[Burst]: ...

    @abstractmethod
    def _clock_was_set(self) -> None: ...

    @abstractmethod
    def _state(self) -> Stats: ...

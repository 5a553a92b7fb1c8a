# SPDX-License-Identifier: GPL-3.0-or-later
"""The relay that chooses each cycle's strategy, rates, powers and slots."""

import random

from ... import _native
from ..schedule import shortest_guard
from ..station import FOREVER, Burst, Radio, Station, Stats, measurements
from .books import Books
from .census import Census
from .choice import describe
from .grants import MAX_GRANTS, Grant, GrantBeacon
from .recipes import Recipe, recipes
from .sizing import FORWARDED, LEAST_BYTES, Sizer, Uplink
from .timeline import Broadcast, Timeline

_SHORTEST_CYCLE_S = 0.006  # Shorter ones would cost the hosts more than they save in delay.
_SPARING_CYCLE_S = 0.02
_RETHINK_S, _IDLE_RETHINK_S = 0.03, 0.15
# Short frames have weaker codes, and on an idle link a slow rate costs little.
_IDLE_CAUTION_DB = 5
# The lead of a node that has not been heard is unknown, so each of these is tried for 2 s.
_UNKNOWN_LEADS_MS = (50, 150, 50, 500)


class AdaptiveRelay(Station):
    def __init__(
        self,
        waveform: _native.waveform,
        scheme: str,
        mode: str,
        guard: int,
        radio: Radio,
        rng: random.Random,
    ) -> None:
        layout = _native.layout(waveform)
        self._receiver = _native.relay_receiver(layout, "decode")
        super().__init__("relay", layout, self._receiver, radio)
        self._books = Books(layout)
        self._tools = {0: (self._receiver, self._transmitter)}
        self._guard = max(guard, shortest_guard(layout.fft_len, layout.cp_len))
        self._identity = rng.getrandbits(16)
        self._choice: Stats = {}
        self._idle_choice: tuple[Recipe, list[Uplink]] | None = None
        self.set_policy(scheme, mode)
        self._clock_was_set()
        self.counters.update(frames_a=0, frames_b=0, **dict.fromkeys(_native.broadcast_kinds, 0))

    def set_policy(self, scheme: str, mode: str) -> None:
        """Takes effect in the next cycle that is planned."""
        self._scheme, self._mode = scheme, mode
        self._recipes: list[Recipe] = []
        if mode == "denoise":
            self._books.prepare()

    def slots_per_second(self) -> float:
        span = self._timeline.end - self._began
        return self._timeline.slots * self.radio.samp_rate / span

    def _cycle_length(self) -> int:
        return 0

    def _clock_was_set(self) -> None:
        self._identity = (self._identity + 1) & 0xFFFF
        self._census = Census()
        self._sizer = Sizer(self._books, self._guard, self._census.channels)
        self._began = self._thought_at = self._planned + self.radio.lead // 2
        self._timeline = Timeline(self._books, self._guard, self._began, self._sizer)
        self._recipes = []

    @property
    def _seconds(self) -> float:
        return (self._now or 0) / self.radio.samp_rate

    def _tools_for(self, book: int) -> tuple[_native.relay_receiver, _native.transmitter]:
        if book not in self._tools:
            layout = self._books[book]
            self._tools[book] = (
                _native.relay_receiver(layout, "decode"),
                _native.transmitter(layout),
            )
        return self._tools[book]

    def _next_window(self, tick: int) -> tuple[int, int]:
        cycles = self._timeline.cycles
        while cycles and cycles[0].end - self._guard // 4 <= tick:
            self._census.close(cycles.popleft())
        if not cycles:
            return FOREVER, FOREVER
        cycle = cycles[0]
        self._reader = self._receiver = self._tools_for(cycle.grants[0].book)[0]
        mode = cycle.strategy if cycle.strategy in _native.relay_modes else "decode"
        self._receiver.set_mode(mode)
        return cycle.grants[0].start - self._guard // 2, cycle.end - self._guard // 4

    def _read_bursts(self) -> None:
        for reception in self._receiver.take():
            cycle, content = self._timeline.cycles[0], reception.content
            measured: Stats = {"relayed": content.kind}
            filled = None  # the slot that its frames came in
            for node, report in enumerate(reception.reports):
                if report is None:
                    continue
                gaps = [abs(each.start - report.start) for each in cycle.grants]
                index = gaps.index(min(gaps))
                grant = cycle.grants[index]
                if grant.codings[node] is None:
                    continue
                self._census.hear(node, grant, report, reception.control[node], self._seconds)
                measured |= measurements(node, report, grant.start, self.radio.samp_rate)
                cycle.heard.add((index, node))
                if reception.lengths[node] and cycle.uplinks:
                    self.counters[f"frames_{'ab'[node]}"] += 1
                    cycle.contents[index], filled = content, index
            if all(reception.reports):
                measured |= {"fade_state": reception.fade_state, "maps": reception.maps}
            if content.kind != "none":
                self.counters[content.kind] += 1
            if filled is not None:
                self._census.judge(cycle, filled, reception, self._seconds)
            self._report(measured)

    def _due_bursts(self, after: int, until: int) -> list[Burst]:
        if self._timeline.end < after - self.radio.lead:  # The host was away for all of the plan.
            self._timeline = Timeline(self._books, self._guard, until, self._sizer)
            self._began = until
        bursts = []
        while self._timeline.broadcasts[0].start <= until:
            slot = self._timeline.broadcasts.popleft()
            control = self._beacon(slot).pack() if slot.has_beacon else b""
            content = self._content(slot)
            if (control or content.kind != "none") and self._can_meet(slot.start):
                book = slot.load[1].rate.book if slot.load else 0
                samples = self._tools_for(book)[1].bc_burst(content, control)
                bursts.append(self._timed(samples, slot.start))
        return bursts

    def _content(self, slot: Broadcast) -> _native.relayed:
        content = _native.relayed()
        if slot.load is None:
            return content
        cycle, cargo = slot.load
        if cycle.strategy in (*FORWARDED, "decode"):
            content = cycle.contents.get(0, content)
        else:
            for name, index in zip("ab", cargo.sources):
                if index is not None and index in cycle.contents:
                    part = cycle.contents[index].part(name)
                    if part.kind != "none" and not content.merge(part):
                        content = part
        if content.kind == "none":
            return _native.relayed()
        content.set_coding(cargo.rate.coding)
        if self._books[cargo.rate.book].bc_length(content, 0) > self._sizer.broadcast_length(cargo):
            self._count_drops({"beyond_grant": 1})
            return _native.relayed()
        self._census.broadcast(cycle.strategy, content)
        return content

    def _beacon(self, slot: Broadcast) -> GrantBeacon:
        unknown = _UNKNOWN_LEADS_MS[
            int((slot.start - self._began) / self.radio.samp_rate / 2) % len(_UNKNOWN_LEADS_MS)
        ]
        lead_ms = max(node.status.lead_ms if node else unknown for node in self._census.nodes)
        notice = round(lead_ms * 1e-3 * self.radio.samp_rate) + self._guard
        grants: list[Grant] = []
        while len(grants) + 2 <= MAX_GRANTS and not self._timeline.can_wait(notice):
            grants += self._add_cycle(slot.end + notice)
        a, b = (node.heard if node else None for node in self._census.nodes)
        return GrantBeacon(self._identity, slot.start, self.radio.lead_ms, (a, b), tuple(grants))

    def _add_cycle(self, earliest: int) -> list[Grant]:
        demands = [round(node.demand) for node in self._census.nodes if node and node.status.locked]
        choice = None
        if len(demands) == 2:
            busy = max(demands) > LEAST_BYTES
            elapsed = ((self._now or 0) - self._thought_at) / self.radio.samp_rate
            margins, caution_db = self._census.channels.margins, 0 if busy else _IDLE_CAUTION_DB
            stale = elapsed >= (_RETHINK_S if busy else _IDLE_RETHINK_S)
            if stale or not self._recipes or margins.caution_db != caution_db:
                margins.caution_db = caution_db
                margins.relax(max(0, elapsed))
                self._recipes = recipes(self._scheme, self._mode, self._census.channels)
                self._sizer = Sizer(self._books, self._guard, self._census.channels)
                self._thought_at, self._idle_choice = self._now or 0, None
            if busy:
                choice = self._sizer.choose(self._recipes, demands)
            else:  # Idle cycles are many and all alike.
                choice = self._idle_choice or self._sizer.choose(self._recipes, demands)
                self._idle_choice = choice
        grants = self._timeline.add_cycle(
            choice,
            self._sizer,
            delay=self.radio.lead,
            earliest=earliest,
            shortest=self._shortest_cycle(),
        )
        self._choice = describe(grants)
        return grants

    def _shortest_cycle(self) -> int:
        """A host that is found to need a long lead is busy, and an idle link then spares it."""
        spared = min(_SPARING_CYCLE_S, 0.8e-3 * self.radio.lead_ms) if self.radio.auto_lead else 0
        return round(max(_SHORTEST_CYCLE_S, spared) * self.radio.samp_rate)

    def _state(self) -> Stats:
        nodes = [name for name, node in zip("ab", self._census.nodes) if node]
        return {"state": "hears " + (" and ".join(nodes) or "nobody"), **self._choice}

# SPDX-License-Identifier: GPL-3.0-or-later
"""The planner that chooses each cycle's strategy, rates, powers and slots.

A cycle is some broadcasts and then one or two uplink slots. Those are granted by the beacon of an
earlier cycle, early enough for the end nodes' leads. What they bring is broadcast in the first
cycle that the relay's own lead allows.
"""

from collections import deque

from ... import _native
from ..clock import Time
from ..encodings import ADAPTIVE_ENCODINGS
from ..grants import RANGING, Grant, Node
from ..layouts import Layouts
from ..mcs import LADDER
from ..settings import MODES, NodeSettings
from .link_adaptation import LinkAdaptation
from .planner import Broadcast, Cycle, Planner
from .sizing import Load, Sizer, Slots

_SHORTEST_CYCLE_S = 0.006  # Shorter ones would cost the hosts more than they save in delay.
_SPARING_CYCLE_S = 0.02
# The lead of a node that is not heard is unknown, so each of these is tried in turn.
_UNKNOWN_LEADS_MS, _TRIAL_S = (50, 150, 50, 500), 2


class AdaptivePlanner(Planner):
    def __init__(self, layouts: Layouts, settings: NodeSettings) -> None:
        super().__init__(layouts, settings)
        if settings.frame_version == 1:
            raise ValueError("an adaptive link needs frame version 2 or 3")
        self.encoding = ADAPTIVE_ENCODINGS[settings.frame_version](layouts)
        if MODES[settings.relay_mode].needs_squares and settings.relay_mode != "auto":
            layouts.prepare()

    def start(self, now: Time, start: Time, tick_zero: Time) -> None:
        super().start(now, start, tick_zero)
        self._sizer = Sizer(self._layouts, self.guard)
        self._adaptation = LinkAdaptation(self._sizer)
        self._began = self._all_heard_at = self._end = start
        self._slot_count = self._grant_count = 0
        self._slots: dict[Time, Slots] = {}  # of the cycles yet to be heard, by when they open
        self._owed: deque[tuple[Cycle, Slots]] = deque()  # yet to be given their broadcasts
        self._loads: dict[Time, tuple[Cycle, Load]] = {}  # by the broadcast's start
        self._add_broadcast(None, has_beacon=True)

    def slots_per_second(self) -> float:
        return self._slot_count * self.settings.samp_rate / (self._end - self._began)

    def hear(self, grant: Grant, reception: _native.ma_reception) -> None:
        super().hear(grant, reception)
        cycle, seconds = self.cycles[0], grant.end / self.settings.samp_rate
        for node, report in zip(Node, reception.reports):
            if (
                report
                and (grant.start, node) in cycle.heard
                and (status := self.peers[node].status)
            ):
                self._adaptation.measure(node, report, grant.backoffs_db[node], status, seconds)
        if slots := self._slots.get(cycle.opens):
            self._adaptation.judge(slots, cycle.grants.index(grant), reception)

    def _close(self, cycle: Cycle) -> None:
        slots = self._slots.pop(cycle.opens, None)
        for grant, uplink in zip(cycle.grants, slots.uplinks if slots else ()):
            heard = [node for node in Node if (grant.start, node) in cycle.heard]
            if len(heard) == 1 and heard[0].partner in self.peers:
                self._adaptation.drowned(uplink, heard[0].partner)

    def content(self, slot: Broadcast) -> _native.relayed:
        cycle, load = self._loads.pop(slot.start, (None, None))
        content = self.nothing()
        if cycle is None or load is None:
            return content
        for node, index in zip(Node, load.sources):
            if index is not None and (heard := cycle.contents.get(cycle.grants[index].start)):
                part = heard if load.whole else heard.part(node.letter)
                if part.kind != "none" and not content.merge(part):
                    content = part
        content.set_coding(load.mcs.coding)
        self._adaptation.broadcast(load, content)
        return content

    def plan_ahead(self, slot: Broadcast, lead_ms: float) -> tuple[Grant, ...]:
        grants: list[Grant] = []
        notice = self._notice(slot.start)
        while (
            slot.has_beacon
            and len(grants) + 2 <= self.encoding.max_grants
            and not self._can_wait(notice)
        ):
            grants += self._plan_cycle(slot.end + notice, lead_ms)
        return tuple(grants)

    def _notice(self, now: Time) -> int:
        """The samples that the end nodes need from a beacon to the first slot that it grants."""
        leads = [peer.status.lead_ms for peer in self.peers.values() if peer.status]
        if len(leads) == len(Node):
            self._all_heard_at = now
        else:
            trial = (now - self._all_heard_at) // self._layouts.samples(_TRIAL_S)
            leads.append(_UNKNOWN_LEADS_MS[trial % len(_UNKNOWN_LEADS_MS)])
        return self._layouts.samples(1e-3 * max(leads)) + self.guard

    def _can_wait(self, notice: int) -> bool:
        """Whether the next beacon would be in time to grant the next cycle."""
        beacon = next((each for each in self.broadcasts if each.has_beacon), None)
        return beacon is not None and beacon.end + notice <= self._end

    def _plan_cycle(self, earliest: Time, lead_ms: float) -> list[Grant]:
        locked = sum(bool(peer.status and peer.status.locked) for peer in self.peers.values())
        slots = self._adaptation.choose(self.settings) if locked == len(Node) else None
        start = self._end
        self._add_broadcasts(heard_by=start - self._layouts.samples(1e-3 * lead_ms))
        self._end = max(self._end, earliest)
        grants = self._data_grants(slots) if slots else self._ranging_grants()
        mode = grants[0].strategy if grants[0].strategy in MODES else "decode"
        cycle = self._add_cycle(grants, mode, self._end)
        if slots:
            self._slots[cycle.opens] = slots
            self._owed.append((cycle, slots))
        # A host that is found to need a long lead is busy, and an idle link then spares it.
        spared = min(_SPARING_CYCLE_S, 0.8e-3 * lead_ms) if self.settings.lead_ms == "auto" else 0
        self._end = max(self._end, start + self._layouts.samples(max(_SHORTEST_CYCLE_S, spared)))
        return grants

    def _add_broadcasts(self, heard_by: Time) -> None:
        loads = []
        while self._owed and self._owed[0][0].closes <= heard_by:
            cycle, slots = self._owed.popleft()
            loads += [(cycle, load) for load in self._sizer.loads(slots.strategy, slots.uplinks)]
        # A node that has just started knows only the waveform's own codebook.
        shared = loads and not self._layouts.distinct(loads[0][1].mcs.book)
        self._add_broadcast(loads.pop(0) if shared else None, has_beacon=True)
        for load in loads:
            self._add_broadcast(load, has_beacon=False)

    def _add_broadcast(self, load: tuple[Cycle, Load] | None, has_beacon: bool) -> None:
        length = self._sizer.broadcast_length(
            load and load[1], self.encoding.beacon_size * has_beacon
        )
        book = load[1].mcs.book if load else 0
        if load:
            self._loads[self._end] = load
        self.broadcasts.append(Broadcast(self._take(length), length, has_beacon, book))

    def _ranging_grants(self) -> list[Grant]:
        """Each node gets an empty slot, with room for a wrong timing advance."""
        slowest, length = LADDER[0].coding.number, self._layouts.uplink_length(0)
        return [
            Grant(
                self._number(),
                self._take(length + 2 * self.guard),
                length,
                RANGING,
                codings,
                last=last,
            )
            for codings, last in (((slowest, None), False), ((None, slowest), True))
        ]

    def _data_grants(self, slots: Slots) -> list[Grant]:
        grants = []
        for uplink in slots.uplinks:
            (a, b), length = uplink.senders, self._layouts.uplink_length(uplink.symbols)
            grant = Grant(
                self._number(),
                self._take(length),
                length,
                slots.strategy,
                (a.mcs.coding.number if a else None, b.mcs.coding.number if b else None),
                uplink.sizes,
                (a.backoff_db if a else 0, b.backoff_db if b else 0),
                a.mcs.book if a else 0,
                last=uplink is slots.uplinks[-1],
            )
            grants.append(grant)
        return grants

    def _number(self) -> int:
        self._grant_count += 1
        return self._grant_count - 1

    def _take(self, length: int) -> Time:
        """Sets a slot aside, and returns its start."""
        start, self._end = self._end, self._end + length + self.guard
        self._slot_count += 1
        return start

# SPDX-License-Identifier: GPL-3.0-or-later
"""The slots that an adaptive relay has laid out, in its own samples.

A cycle is some broadcasts and then one or two uplink slots. Those are granted by the beacon of an
earlier cycle, early enough for the end nodes' leads. What they bring is broadcast in the first
cycle that the relay's own lead allows.
"""

from collections import deque
from dataclasses import dataclass, field

from ... import _native
from .books import Books
from .grants import BEACON_SIZE, Grant
from .rates import LADDER
from .recipes import Recipe
from .sizing import Cargo, Sizer, Uplink


@dataclass
class Cycle:
    strategy: str
    uplinks: list[Uplink]
    grants: list[Grant]
    end: int
    contents: dict[int, _native.relayed] = field(default_factory=dict)  # by the uplink's index
    heard: set[tuple[int, int]] = field(default_factory=set)  # the uplink's index, and the node


@dataclass(frozen=True)
class Broadcast:
    start: int
    end: int
    has_beacon: bool
    load: tuple[Cycle, Cargo] | None


class Timeline:
    def __init__(self, books: Books, guard: int, start: int, sizer: Sizer) -> None:
        self._books, self._guard = books, guard
        self.broadcasts: deque[Broadcast] = deque()  # yet to be sent
        self.cycles: deque[Cycle] = deque()  # yet to be heard
        self.end = start
        self.slots = 0
        self._owed: deque[Cycle] = deque()  # yet to be given their broadcasts
        self._number = 0
        self._add_broadcast(sizer.beacon_length(), True, None)

    def can_wait(self, notice: int) -> bool:
        """Whether the next beacon would be in time to grant the next cycle."""
        beacon = next((each for each in self.broadcasts if each.has_beacon), None)
        return beacon is not None and beacon.end + notice <= self.end

    def add_cycle(
        self,
        choice: tuple[Recipe, list[Uplink]] | None,
        sizer: Sizer,
        *,
        delay: int,
        earliest: int,
        shortest: int,
    ) -> list[Grant]:
        """Without a choice, each node gets an empty slot with room for a wrong timing advance.

        `delay` is the least from the end of an uplink to its broadcast, `earliest` the first sample
        that an uplink may have, and `shortest` the least length of the cycle.
        """
        start = self.end
        self._add_broadcasts(sizer, start - delay)
        self.end = max(self.end, earliest)
        if choice is None:
            slowest = LADDER[0].coding.number
            grants = [
                self._grant(2 * self._guard, 0, "ranging", (slowest, None), last=False),
                self._grant(2 * self._guard, 0, "ranging", (None, slowest)),
            ]
            self.cycles.append(Cycle("ranging", [], grants, self.end))
        else:
            recipe, uplinks = choice
            grants = [self._data_grant(recipe, x, x is uplinks[-1]) for x in uplinks]
            self.cycles.append(Cycle(recipe.strategy, uplinks, grants, self.end))
            self._owed.append(self.cycles[-1])
        self.end = max(self.end, start + shortest)
        return grants

    def _add_broadcasts(self, sizer: Sizer, heard_by: int) -> None:
        loads = []
        while self._owed and self._owed[0].end <= heard_by:
            cycle = self._owed.popleft()
            loads += [(cycle, cargo) for cargo in sizer.cargoes(cycle.strategy, cycle.uplinks)]
        # A node that has just started knows only the waveform's own codebook.
        if loads and self._books.same_as_own(loads[0][1].rate.book):
            load = loads.pop(0)
            self._add_broadcast(sizer.broadcast_length(load[1], BEACON_SIZE), True, load)
        else:
            self._add_broadcast(sizer.beacon_length(), True, None)
        for load in loads:
            self._add_broadcast(sizer.broadcast_length(load[1]), False, load)

    def _add_broadcast(self, length: int, beacon: bool, load: tuple[Cycle, Cargo] | None) -> None:
        self.broadcasts.append(Broadcast(self.end, self.end + length, beacon, load))
        self.end += length + self._guard
        self.slots += 1

    def _data_grant(self, recipe: Recipe, uplink: Uplink, last: bool) -> Grant:
        a, b = uplink.senders
        return self._grant(
            0,
            uplink.symbols,
            recipe.strategy,
            (a.rate.coding.number if a else None, b.rate.coding.number if b else None),
            (a.backoff_db if a else 0, b.backoff_db if b else 0),
            a.rate.book if a else 0,
            last,
        )

    def _grant(
        self,
        spare: int,
        symbols: int,
        strategy: str,
        codings: tuple[int | None, int | None],
        backoffs_db: tuple[int, int] = (0, 0),
        book: int = 0,
        last: bool = True,
    ) -> Grant:
        grant = Grant(self._number, self.end, symbols, strategy, codings, backoffs_db, book, last)
        self._number += 1
        self.end += self._books.uplink_length(symbols) + spare + self._guard
        self.slots += 1
        return grant

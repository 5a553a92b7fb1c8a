# SPDX-License-Identifier: GPL-3.0-or-later
"""Sizes a recipe's slots to the traffic, and finds the recipe that carries it in the least time."""

import math
from dataclasses import dataclass
from functools import cached_property

from .books import Books
from .channels import Channels
from .grants import BEACON_SIZE
from .rates import LADDER, Rate
from .recipes import Recipe, Senders, broadcast_rate

CYCLE_SYMBOLS = 1000  # the most, for every scheme alike
LEAST_BYTES = 128  # An idle node may always send this, which is room for a ping.
_ANY = LADDER[0].coding  # An empty burst has one length in all codings.
FORWARDED = ("amplify", "denoise")  # These broadcasts have the uplink's rates.


@dataclass(frozen=True)
class Uplink:
    senders: Senders
    symbols: int
    capacities: tuple[int, int]  # bytes

    def decoded_size(self, node: int) -> int:
        """A decoded frame keeps its checks, and at rate 1/4 it has one for every 476 bytes."""
        sending, size = self.senders[node], self.capacities[node]
        return size + (4 * (size // 476 + 1) if sending and sending.rate.code_rate == "1/4" else 0)


@dataclass(frozen=True)
class Cargo:
    """What one broadcast carries: for each node, the index of an uplink slot or None."""

    sources: tuple[int | None, int | None]
    rate: Rate
    mode: str
    size: int  # bytes


class Sizer:
    """Holds for one state of the channels."""

    def __init__(self, books: Books, guard: int, channels: Channels) -> None:
        self._books, self._guard, self._channels = books, guard, channels

    @cached_property
    def _down(self) -> list[Rate]:
        """For the frames of A, of B, and of both."""
        return [broadcast_rate(self._channels, each) for each in ((1,), (0,), (0, 1))]

    def choose(self, options: list[Recipe], demands: list[int]) -> tuple[Recipe, list[Uplink]]:
        fitted = [(*self._fit(recipe, demands), recipe) for recipe in options]
        _, uplinks, recipe = max(fitted, key=lambda each: each[0])
        return recipe, uplinks

    def cargoes(self, strategy: str, uplinks: list[Uplink]) -> list[Cargo]:
        """The larger frames of the two nodes go together, and before the smaller ones."""
        if strategy in FORWARDED:
            (slot,) = uplinks
            options = [
                Cargo((0, 0), sending.rate, strategy, size)
                for sending, size in zip(slot.senders, slot.capacities)
                if sending
            ]
            return [max(options, key=self.broadcast_length)]
        ranked = [
            sorted(
                ((x.decoded_size(node), i) for i, x in enumerate(uplinks) if x.capacities[node]),
                key=lambda each: -each[0],
            )
            for node in (0, 1)
        ]
        found: list[Cargo] = []
        for (size_a, a), (size_b, b) in zip(*ranked):
            both = [Cargo((a, b), self._down[2], "decode", max(size_a, size_b))]
            apart = [
                Cargo((a, None), self._down[0], "decode", size_a),
                Cargo((None, b), self._down[1], "decode", size_b),
            ]
            ways = {"routing": [apart], "decode": [both]}.get(strategy, [both, apart])
            found = found + min(ways, key=self._airtime)
        return found

    def broadcast_length(self, cargo: Cargo, control: int = 0) -> int:
        layout = self._books[cargo.rate.book]
        return layout.longest_bc_length(cargo.size, cargo.rate.coding, control, cargo.mode)

    def beacon_length(self) -> int:
        return self._books[0].longest_bc_length(0, _ANY, BEACON_SIZE, "decode")

    def _airtime(self, cargoes: list[Cargo]) -> int:
        return sum(self.broadcast_length(each) + self._guard for each in cargoes)

    def _fit(self, recipe: Recipe, demands: list[int]) -> tuple[float, list[Uplink]]:
        """Shrinks the larger demands to fit a cycle. Returns bytes a sample, and the slots."""
        room = CYCLE_SYMBOLS * self._books.symbol_len
        limit = min(max(demands), self._down[2].coding.max_payload)
        for _ in range(4):
            uplinks = self._uplinks(recipe, [max(LEAST_BYTES, min(x, limit)) for x in demands])
            time = self._airtime(self.cargoes(recipe.strategy, uplinks)) + self.beacon_length()
            time += sum(self._books.uplink_length(x.symbols) + self._guard for x in uplinks)
            if time <= 1.02 * room:
                break
            limit = int(limit * room / time)
        shares = [min(demands[n], sum(x.capacities[n] for x in uplinks)) for n in (0, 1)]
        if min(demands) > limit:  # Both want more, so more for only one of them is of little use.
            return 2 * math.sqrt(shares[0] * shares[1]) / time, uplinks
        return sum(shares) / time, uplinks

    def _uplinks(self, recipe: Recipe, sizes: list[int]) -> list[Uplink]:
        uplinks = []
        for index, senders in enumerate(recipe.slots):
            owners = (index,) if len(recipe.slots) == 2 else (0, 1)
            symbols = max(self._symbols(x.rate, sizes[n]) for n in owners if (x := senders[n]))
            a, b = (
                self._books[x.rate.book].capacity(symbols, x.rate.coding) if x else 0
                for x in senders
            )
            uplinks.append(Uplink(senders, symbols, (a, b)))
        return uplinks

    def _symbols(self, rate: Rate, size: int) -> int:
        length = self._books[rate.book].ma_length(size, rate.coding)
        return (length - self._books.uplink_length(0)) // self._books.symbol_len

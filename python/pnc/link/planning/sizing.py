# SPDX-License-Identifier: GPL-3.0-or-later
"""Sizes an allocation's slots to the traffic, and finds the one that carries it soonest."""

import math
from dataclasses import dataclass

from ..encodings.adaptive import BEACON_SIZE, CYCLE_SYMBOLS
from ..grants import Node
from ..layouts import Layouts
from ..mcs import LADDER, Mcs
from ..settings import MODES
from .allocations import Allocation, Senders, is_forwarded

LEAST_BYTES = 128  # An idle node may always send this, which is room for a ping.


@dataclass(frozen=True)
class Uplink:
    senders: Senders
    symbols: int
    sizes: tuple[int, int]  # the most bytes

    def decoded_size(self, node: Node) -> int:
        """A decoded frame keeps its checks, and at rate 1/4 it has one for every 476 bytes."""
        sender, size = self.senders[node], self.sizes[node]
        return size + (4 * (size // 476 + 1) if sender and sender.mcs.code_rate == "1/4" else 0)


@dataclass(frozen=True)
class Slots:
    """The uplinks of one cycle."""

    strategy: str
    uplinks: list[Uplink]


@dataclass(frozen=True)
class Load:
    """What one broadcast carries: for each node, the index of an uplink slot or None."""

    sources: tuple[int | None, int | None]
    mcs: Mcs
    size: int  # bytes
    mode: str = "decode"
    whole: bool = False  # The relay cannot take the slot's two frames apart.


class Sizer:
    def __init__(self, layouts: Layouts, guard: int) -> None:
        self._layouts, self._guard = layouts, guard
        self.down = [LADDER[0]] * 3  # of decoded broadcasts: for the frames of A, B, and both

    def choose(self, options: list[Allocation], demands: list[int]) -> Slots:
        return max((self._fit(each, demands) for each in options), key=lambda each: each[0])[1]

    def loads(self, strategy: str, uplinks: list[Uplink]) -> list[Load]:
        """The larger frames of the two nodes go together, and before the smaller ones."""
        if is_forwarded(strategy):
            (slot,) = uplinks
            options = [
                Load((0, 0), sender.mcs, size, strategy, whole=True)
                for sender, size in zip(slot.senders, slot.sizes)
                if sender
            ]
            return [max(options, key=self.broadcast_length)]
        ranked = [
            sorted(
                ((x.decoded_size(node), i) for i, x in enumerate(uplinks) if x.sizes[node]),
                key=lambda each: -each[0],
            )
            for node in Node
        ]
        whole = strategy in MODES and MODES[strategy].shares_a_code
        found: list[Load] = []
        for (size_a, a), (size_b, b) in zip(*ranked):
            both = [Load((a, b), self.down[2], max(size_a, size_b), whole=whole)]
            apart = [Load((a, None), self.down[0], size_a), Load((None, b), self.down[1], size_b)]
            ways = [both] if whole else [apart] if strategy == "routing" else [both, apart]
            found = found + min(ways, key=self._airtime)
        return found

    def broadcast_length(self, load: Load | None, control: int = 0) -> int:
        load = load or Load((None, None), LADDER[0], 0)
        layout = self._layouts[load.mcs.book]
        return layout.longest_bc_length(load.size, load.mcs.coding, control, load.mode)

    def _airtime(self, loads: list[Load]) -> int:
        return sum(self.broadcast_length(each) + self._guard for each in loads)

    def _fit(self, allocation: Allocation, demands: list[int]) -> tuple[float, Slots]:
        """Shrinks the larger demands to fit a cycle. Returns bytes a sample, and the slots."""
        room = CYCLE_SYMBOLS * self._layouts.symbol_len
        limit = min(max(demands), LADDER[0].coding.max_payload)
        for _ in range(4):
            uplinks = self._uplinks(allocation, [max(LEAST_BYTES, min(x, limit)) for x in demands])
            time = self._airtime(self.loads(allocation.strategy, uplinks))
            time += self.broadcast_length(None, BEACON_SIZE)
            time += sum(self._layouts.uplink_length(x.symbols) + self._guard for x in uplinks)
            if time <= 1.02 * room:
                break
            limit = int(limit * room / time)
        a, b = (min(demands[node], sum(x.sizes[node] for x in uplinks)) for node in Node)
        # If both want more, then more for only one of them is of little use.
        carried = 2 * math.sqrt(a * b) if min(demands) > limit else a + b
        return carried / time, Slots(allocation.strategy, uplinks)

    def _uplinks(self, allocation: Allocation, sizes: list[int]) -> list[Uplink]:
        uplinks = []
        for index, senders in enumerate(allocation.slots):
            owners = [Node(index)] if len(allocation.slots) == 2 else list(Node)
            symbols = max(
                self._symbols(x.mcs, sizes[node]) for node in owners if (x := senders[node])
            )
            a, b = (
                self._layouts[x.mcs.book].capacity(symbols, x.mcs.coding) if x else 0
                for x in senders
            )
            uplinks.append(Uplink(senders, symbols, (a, b)))
        return uplinks

    def _symbols(self, mcs: Mcs, size: int) -> int:
        return self._layouts.payload_symbols(self._layouts[mcs.book].ma_length(size, mcs.coding))

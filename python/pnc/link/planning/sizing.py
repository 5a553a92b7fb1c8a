# SPDX-License-Identifier: GPL-3.0-or-later
"""Sizes an allocation's slots to the traffic, and finds the one that delivers the most."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from ..grants import Node
from ..layouts import Layouts
from ..mcs import LADDER, Mcs
from ..settings import MODES
from .allocations import Allocation, Sharing, allocations, broadcasts
from .forecast import Forecast, is_forwarded
from .outer_loop import Probe

LEAST_BYTES = 128  # An idle node may always send this, which is room for a ping.
_FAIR_SHARE = 1.03  # of what routing would give a direction, with a little for errors of forecast


@dataclass(frozen=True)
class Uplink:
    sharing: Sharing
    symbols: int
    sizes: tuple[int, int]  # the most bytes

    def decoded_size(self, node: Node) -> int:
        """A decoded frame keeps its checks, and at rate 1/4 it has one for every 476 bytes."""
        sender, size = self.sharing.senders[node], self.sizes[node]
        return size + (4 * (size // 476 + 1) if sender and sender.mcs.code_rate == "1/4" else 0)


@dataclass(frozen=True)
class Slots:
    """The uplinks of one cycle, and what they were planned by."""

    strategy: str
    uplinks: list[Uplink]
    forecast: Forecast
    probe: Probe | None = None


@dataclass(frozen=True)
class Load:
    """What one broadcast carries: for each node, the index of an uplink slot or None."""

    sources: tuple[int | None, int | None]
    mcs: Mcs
    size: int  # bytes
    chances: tuple[float, ...] = (1, 1)  # of each listener
    mode: str = "decode"
    whole: bool = False  # The relay cannot take the slot's two frames apart.


class _Fit(NamedTuple):
    slots: Slots
    rates: tuple[float, ...]  # of each sender, in bytes that are delivered for each sample


class Sizer:
    """Holds for one forecast."""

    def __init__(
        self,
        layouts: Layouts,
        guard: int,
        beacon_size: int,
        forecast: Forecast,
        scheme: str,
        mode: str,
    ) -> None:
        self._layouts, self._guard, self.forecast = layouts, guard, forecast
        self._beacon_length = broadcast_length(layouts, None, beacon_size)
        self._broadcasts = broadcasts(forecast)
        self._options = allocations(scheme, mode, forecast)
        self._chosen: dict[tuple[int, ...], Slots] = {}

    def choose(self, demands: list[int], room: int) -> Slots:
        """The most for both together in a cycle of `room` samples, if neither then suffers."""
        demands = [min(each, 2 * LADDER[0].coding.max_payload) for each in demands]
        if (key := (*demands, room)) not in self._chosen:
            fits = [self._fit(each, demands, room) for each in self._options]
            if len(fits) > 1 and fits[0].slots.strategy == "xor":
                routing = self._fit(replace(self._options[0], strategy="routing"), demands, room)
                fair = [fit for fit in fits[1:] if _is_fair(fit, routing, demands)]
                fits = [fits[0], *fair]
            self._chosen[key] = max(fits, key=lambda fit: sum(fit.rates)).slots
        return self._chosen[key]

    def loads(self, strategy: str, uplinks: list[Uplink]) -> list[Load]:
        """The larger frames of the two nodes go together, and before the smaller ones."""
        if is_forwarded(strategy):
            (slot,) = uplinks
            options = [
                Load((0, 0), sender.mcs, size, mode=strategy, whole=True)
                for sender, size in zip(slot.sharing.senders, slot.sizes)
                if sender
            ]
            return [max(options, key=lambda load: broadcast_length(self._layouts, load))]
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
            both = [self._decoded((a, b), max(size_a, size_b), whole)]
            apart = [self._decoded((a, None), size_a), self._decoded((None, b), size_b)]
            ways = [both] if whole else [apart] if strategy == "routing" else [both, apart]
            found = found + min(ways, key=self._airtime)
        return found

    def _decoded(
        self, sources: tuple[int | None, int | None], size: int, whole: bool = False
    ) -> Load:
        listeners = tuple(node for node in Node if sources[node.partner] is not None)
        mcs, chances = self._broadcasts[listeners]
        return Load(sources, mcs, size, tuple(chances), whole=whole)

    def _airtime(self, loads: list[Load]) -> int:
        return sum(broadcast_length(self._layouts, each) + self._guard for each in loads)

    def _fit(self, allocation: Allocation, demands: list[int], room: int) -> _Fit:
        """Shrinks the larger demands to fit a cycle."""
        limit = min(max(demands), LADDER[0].coding.max_payload)
        for _ in range(4):
            uplinks = self._uplinks(allocation, [max(LEAST_BYTES, min(x, limit)) for x in demands])
            loads = self.loads(allocation.strategy, uplinks)
            time = self._beacon_length + self._airtime(loads)
            time += sum(self._layouts.uplink_length(x.symbols) + self._guard for x in uplinks)
            if time <= 1.02 * room:
                break
            limit = int(limit * room / time)
        rates = []
        for node in Node:
            offered = sum(x.sizes[node] for x in uplinks)
            arriving = sum(
                uplinks[i].sizes[node]
                * uplinks[i].sharing.chance(node)
                * load.chances[node.partner]
                for load in loads
                if (i := load.sources[node]) is not None
            )
            rates.append(arriving * min(1, demands[node] / max(1, offered)) / time)
        return _Fit(Slots(allocation.strategy, uplinks, self.forecast), tuple(rates))

    def _uplinks(self, allocation: Allocation, sizes: list[int]) -> list[Uplink]:
        uplinks = []
        for index, sharing in enumerate(allocation.slots):
            owners = [Node(index)] if len(allocation.slots) == 2 else list(Node)
            senders = sharing.senders
            symbols = max(
                self._symbols(x.mcs, sizes[node]) for node in owners if (x := senders[node])
            )
            a, b = (
                self._layouts[x.mcs.book].capacity(symbols, x.mcs.coding) if x else 0
                for x in senders
            )
            uplinks.append(Uplink(sharing, symbols, (a, b)))
        return uplinks

    def _symbols(self, mcs: Mcs, size: int) -> int:
        return self._layouts.payload_symbols(self._layouts[mcs.book].ma_length(size, mcs.coding))


def _is_fair(fit: _Fit, routing: _Fit, demands: list[int]) -> bool:
    busy = [node for node in Node if demands[node] > LEAST_BYTES]
    return all(fit.rates[node] >= _FAIR_SHARE * routing.rates[node] for node in busy)


def broadcast_length(layouts: Layouts, load: Load | None, control: int = 0) -> int:
    load = load or Load((None, None), LADDER[0], 0)
    return layouts[load.mcs.book].longest_bc_length(load.size, load.mcs.coding, control, load.mode)

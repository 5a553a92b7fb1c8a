# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways in which a cycle could use the present channels, each at its best rates and powers."""

from dataclasses import dataclass

import numpy as np

from ..encodings.adaptive import MAX_BACKOFF_DB
from ..grants import Node
from ..mcs import EFFICIENCIES, LADDER, Decibels, Mcs, best_mcs, best_pair_mcs, fastest, pair_ladder
from ..settings import MODES, STRATEGIES
from .channels import Channels

_BACKOFFS = np.arange(MAX_BACKOFF_DB + 1.0)[:, None]


@dataclass(frozen=True)
class Sender:
    mcs: Mcs
    margin: str  # the one that answers for its frames
    backoff_db: int = 0


Senders = tuple[Sender | None, Sender | None]


@dataclass(frozen=True)
class Allocation:
    strategy: str  # a relay mode, or "xor" or "routing" for a slot each
    slots: tuple[Senders, ...]  # one for both nodes, or one that is mainly A's and one mainly B's
    feasible: bool = True


def is_forwarded(strategy: str) -> bool:
    """Whether the relay passes frames on without decoding them, at the uplink's rates."""
    return strategy in MODES and not MODES[strategy].decodes


def allocations(scheme: str, mode: str, channels: Channels) -> list[Allocation]:
    """At least one, even if no rate is likely to work."""
    found = []
    if scheme != "pnc":
        found.append(_in_turn("routing" if scheme == "routing" else "xor", channels))
    if scheme in ("pnc", "auto"):
        for name, traits in STRATEGIES.items():
            if name == mode or (mode == "auto" and traits.races):
                found += _FORECASTS[traits.forecast](name, channels)
    return [each for each in found if each.feasible] or found[:1]


def broadcast_mcs(channels: Channels, listeners: list[Node]) -> Mcs:
    """The fastest that works for all of the listeners."""
    return best_mcs(*(channels.down(x) - channels.margins.db("down", x) for x in listeners))


def _ratio(snrs: Decibels) -> Decibels:
    return 10 ** (snrs / 10)


def _in_turn(strategy: str, channels: Channels) -> Allocation:
    a, b = (
        Sender(best_mcs(channels.up(node) - channels.margins.db("up", node)), "up") for node in Node
    )
    return Allocation(strategy, ((a, None), (None, b)))


def _successive(strategy: str, channels: Channels) -> list[Allocation]:
    """The node that is decoded second is turned down to what its rate needs."""
    margin = channels.margins.db
    swapped: list[tuple[float, Senders]] = []
    even: list[tuple[float, Senders]] = []
    for second in Node:
        first = second.partner
        quieter = channels.up(second) - _BACKOFFS
        noise = _ratio(quieter + channels.spread_db(second)) + 10 ** (margin("second", first) / 10)
        through = channels.up(first) - 10 * np.log10(noise) - margin("first", first)
        early, late = fastest(through), fastest(quieter - margin("second", second))
        works = (early >= 0) & (late >= 0)
        for found, merit in (
            (swapped, EFFICIENCIES[early] + EFFICIENCIES[late]),
            (even, np.minimum(EFFICIENCIES[early], EFFICIENCIES[late])),
        ):
            merit = merit * works
            ties = np.flatnonzero(merit == merit.max())
            best = int(ties[len(ties) // 2]) if works.any() else 3  # The middle has most to spare.
            pair = [Sender(LADDER[max(0, early[best])], "first")] * 2
            pair[second] = Sender(LADDER[max(0, late[best])], "second", best)
            found.append((merit[best], (pair[0], pair[1])))
    merit, slot = max(even, key=lambda each: each[0])
    return [
        Allocation(strategy, (slot,), merit > 0),
        Allocation(strategy, (swapped[0][1], swapped[1][1]), min(x for x, _ in swapped) > 0),
    ]


def _two_hops(strategy: str, channels: Channels) -> list[Allocation]:
    """The relay's power is shared as it hears the nodes, so one of them may be turned down."""
    backoffs = [np.vstack([_BACKOFFS, 0 * _BACKOFFS]), np.vstack([0 * _BACKOFFS, _BACKOFFS])]
    heard = [_ratio(channels.up(node) - backoffs[node]) for node in Node]
    loud = [heard[node] * 10 ** (channels.spread_db(node) / 10) for node in Node]
    found = []
    for node in Node:
        gain = 1 / (heard[node] + loud[node.partner] + 1).mean(axis=1, keepdims=True)
        forwarded = gain * _ratio(channels.down(node.partner))
        snrs = 10 * np.log10(heard[node] * forwarded / (forwarded + 1))
        found.append(fastest(snrs - channels.margins.db(strategy, node)))
    slower = np.minimum(*(EFFICIENCIES[each] for each in found))
    best = int(np.argmax(slower + 0.01 * (EFFICIENCIES[found[0]] + EFFICIENCIES[found[1]])))
    a, b = (
        Sender(LADDER[max(0, found[node][best])], strategy, int(backoffs[node][best, 0]))
        for node in Node
    )
    return [Allocation(strategy, ((a, b),), slower[best] > 0)]


def _as_pairs(strategy: str, channels: Channels) -> list[Allocation]:
    """Both nodes have one rate, which the weakest of the links decides."""
    links = [channels.up(node) for node in Node]
    if is_forwarded(strategy):
        links += [channels.down(node) + 3 for node in Node]  # One sender needs less than a pair.
    margin = max(channels.margins.db(strategy, node) for node in Node)
    mcs = best_pair_mcs(strategy, np.min(links, axis=0) - margin)
    sender = Sender(mcs or pair_ladder(strategy)[-1], strategy)
    return [Allocation(strategy, ((sender, sender),), mcs is not None)]


_FORECASTS = {"successive": _successive, "two_hops": _two_hops, "thresholds": _as_pairs}

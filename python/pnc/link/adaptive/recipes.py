# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways in which a cycle could use the present channels, each at its best rates and powers."""

from dataclasses import dataclass

import numpy as np

from . import rates
from .channels import Channels
from .grants import MAX_BACKOFF_DB
from .rates import EFFICIENCIES, LADDER, Decibels, Rate

_BACKOFFS = np.arange(MAX_BACKOFF_DB + 1.0)[:, None]


@dataclass(frozen=True)
class Sending:
    rate: Rate
    margin: str  # the one that answers for its frames
    backoff_db: int = 0


Senders = tuple[Sending | None, Sending | None]


@dataclass(frozen=True)
class Recipe:
    strategy: str  # a relay mode, or "xor" or "routing" for a slot each
    slots: tuple[Senders, ...]  # one for both nodes, or one that is mainly A's and one mainly B's
    hopeful: bool = True


def recipes(scheme: str, mode: str, channels: Channels) -> list[Recipe]:
    """At least one, even if no rate is likely to work."""
    found = []
    if scheme != "pnc":
        found.append(_in_turn("routing" if scheme == "routing" else "xor", channels))
    if scheme in ("pnc", "auto"):
        if mode in ("auto", "separate"):
            found += _separate(channels)
        if mode in ("auto", "amplify"):
            found.append(_amplify(channels))
        if mode in ("denoise", "decode"):
            found.append(_as_pairs(mode, channels))
    return [each for each in found if each.hopeful] or found[:1]


def broadcast_rate(channels: Channels, listeners: tuple[int, ...]) -> Rate:
    """The fastest that works for all of the listeners."""
    return rates.best_rate(*(channels.down(x) - channels.margins.db("down", x) for x in listeners))


def _ratio(snrs: Decibels) -> Decibels:
    return 10 ** (snrs / 10)


def _in_turn(strategy: str, channels: Channels) -> Recipe:
    a, b = (
        Sending(rates.best_rate(channels.up(node) - channels.margins.db("up", node)), "up")
        for node in (0, 1)
    )
    return Recipe(strategy, ((a, None), (None, b)))


def _separate(channels: Channels) -> list[Recipe]:
    """The node that is decoded second is turned down to what its rate needs."""
    margin = channels.margins.db
    swapped: list[tuple[float, Senders]] = []
    even: list[tuple[float, Senders]] = []
    for second in (0, 1):
        first = 1 - second
        quieter = channels.up(second) - _BACKOFFS
        noise = _ratio(quieter + channels.spread_db(second)) + 10 ** (margin("second", first) / 10)
        through = channels.up(first) - 10 * np.log10(noise) - margin("first", first)
        early, late = rates.rungs(through), rates.rungs(quieter - margin("second", second))
        works = (early >= 0) & (late >= 0)
        for found, merit in (
            (swapped, EFFICIENCIES[early] + EFFICIENCIES[late]),
            (even, np.minimum(EFFICIENCIES[early], EFFICIENCIES[late])),
        ):
            merit = merit * works
            ties = np.flatnonzero(merit == merit.max())
            best = int(ties[len(ties) // 2]) if works.any() else 3  # The middle has most to spare.
            pair = [Sending(LADDER[max(0, early[best])], "first")] * 2
            pair[second] = Sending(LADDER[max(0, late[best])], "second", best)
            found.append((merit[best], (pair[0], pair[1])))
    merit, slot = max(even, key=lambda each: each[0])
    return [
        Recipe("separate", (slot,), merit > 0),
        Recipe("separate", (swapped[0][1], swapped[1][1]), min(x for x, _ in swapped) > 0),
    ]


def _amplify(channels: Channels) -> Recipe:
    """The relay's power is shared as it hears the nodes, so one of them may be turned down."""
    backoffs = [np.vstack([_BACKOFFS, 0 * _BACKOFFS]), np.vstack([0 * _BACKOFFS, _BACKOFFS])]
    heard = [_ratio(channels.up(node) - backoffs[node]) for node in (0, 1)]
    loud = [heard[node] * 10 ** (channels.spread_db(node) / 10) for node in (0, 1)]
    found = []
    for node in (0, 1):
        gain = 1 / (heard[node] + loud[1 - node] + 1).mean(axis=1, keepdims=True)
        forwarded = gain * _ratio(channels.down(1 - node))
        snrs = 10 * np.log10(heard[node] * forwarded / (forwarded + 1))
        found.append(rates.rungs(snrs - channels.margins.db("amplify", node)))
    slower = np.minimum(*(EFFICIENCIES[each] for each in found))
    best = int(np.argmax(slower + 0.01 * (EFFICIENCIES[found[0]] + EFFICIENCIES[found[1]])))
    a, b = (
        Sending(LADDER[max(0, found[node][best])], "amplify", int(backoffs[node][best, 0]))
        for node in (0, 1)
    )
    return Recipe("amplify", ((a, b),), slower[best] > 0)


def _as_pairs(strategy: str, channels: Channels) -> Recipe:
    """Both nodes have one rate, which the weakest of the links decides."""
    links = [channels.up(0), channels.up(1)]
    if strategy == "denoise":
        links += [channels.down(0) + 3, channels.down(1) + 3]  # One sender needs less than a pair.
    margin = max(channels.margins.db(strategy, node) for node in (0, 1))
    rate = rates.best_pair_rate(strategy, np.min(links, axis=0) - margin)
    sending = Sending(rate or rates.slowest_pair_rate(strategy), strategy)
    return Recipe(strategy, ((sending, sending),), rate is not None)

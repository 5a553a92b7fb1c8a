# SPDX-License-Identifier: GPL-3.0-or-later
"""What the relay believes of the four links, and how far it has learnt to distrust that."""

from collections import deque
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from ..grants import Node
from ..mcs import Decibels
from ..settings import STRATEGIES

Ratios = NDArray[np.float64]

# What estimation and finite codewords cost on a still channel, in dB. Margins start here.
_FIRST_MARGINS_DB = {
    "up": 0.7,  # a node alone
    "down": 0.5,
    "first": 0.3,  # the node that is decoded through the other
    "second": 0.8,
} | {name: traits.margin_db for name, traits in STRATEGIES.items()}
_MOST_MARGIN_DB = 12
_FAILURE_DB = 0.4
_BOLDNESS_DB = 0.4  # how far success may take a margin below its start
_JUMP = 0.4  # the mean change of the subcarriers' SNRs, relative to their mean
_NOISY_CHANGE, _SURE_CHANGE = 0.17, 0.52  # what noise alone gives, and what it never does
_STEADY_WEIGHT = 0.12  # of a new estimate, so that about eight are averaged
_PLAN_S = 0.15  # about the age of a measurement when the slot that it decided is sent
_JUMP_S = 0.5  # for which frames that were planned before a jump may still fail


class Margins:
    """A lost frame raises its margin, and each that arrives lowers it a little.

    About one frame in thirty is lost in the balance. A wide margin, as on a moving channel, falls
    faster, since there it pays to lose more.
    """

    def __init__(self) -> None:
        self.caution_db = 0.0  # on top of them all
        self._extra = {(use, node): 0.0 for use in _FIRST_MARGINS_DB for node in Node}

    def db(self, use: str, node: Node) -> float:
        return _FIRST_MARGINS_DB[use] + self._extra[use, node] + self.caution_db

    def arrived(self, use: str, node: Node) -> None:
        extra = self._extra[use, node]
        self._extra[use, node] = max(-_BOLDNESS_DB, extra - 0.012 - 0.012 * extra)

    def lost(self, use: str, node: Node) -> None:
        self._extra[use, node] = min(_MOST_MARGIN_DB, self._extra[use, node] + _FAILURE_DB)

    def relax(self, seconds: float) -> None:
        """Lets a strategy that has fallen out of use be tried again in time."""
        for key in self._extra:
            self._extra[key] *= 0.5 ** (seconds / 10)


class _Link:
    """One node's SNRs, as ratios. The node is taken to be at full power."""

    def __init__(self, snrs: Ratios) -> None:
        self._mean = snrs
        self._past: deque[tuple[float, Ratios]] = deque(maxlen=14)  # spaced by _PLAN_S
        self._poor: Ratios | None = None
        self.spread_db = 0.0  # from a poor moment to a good one, if it cannot be foreseen
        self.gaps_db: deque[float] = deque(maxlen=21)  # the downlink's SNR over the uplink's

    def add(self, snrs: Ratios, now: float) -> bool:
        """Whether the link has jumped, where it was steady."""
        change = _change(self._mean, snrs)
        # Averaging takes out the noise of the estimates, but would lag behind a real change.
        weight = np.interp(change, (_NOISY_CHANGE, _SURE_CHANGE), (_STEADY_WEIGHT, 1))
        self._mean = self._mean + weight * (snrs - self._mean)
        if not self._past or now - self._past[-1][0] >= _PLAN_S:
            self._past.append((now, snrs))
            self._judge_movement([each for _, each in self._past])
        return change > _JUMP and self._poor is None

    def _judge_movement(self, past: list[Ratios]) -> None:
        """A link that changes faster than plans are made is planned for by its poor moments."""
        recent = [_change(*pair) > _JUMP * 0.75 for pair in pairwise(past[-7:])]
        self._poor, self.spread_db = None, 0.0
        if sum(recent) >= 3:
            levels = [float(np.mean(10 * np.log10(each))) for each in past]
            order = np.argsort(levels)
            poor, good = order[len(past) // 5], order[-1 - len(past) // 5]
            self._poor, self.spread_db = past[poor], levels[good] - levels[poor]

    @property
    def snrs(self) -> Ratios:
        return self._mean if self._poor is None else self._poor


def _change(old: Ratios, new: Ratios) -> float:
    return float(np.abs(new - old).mean() / min(old.mean(), new.mean()))


class Channels:
    """SNRs for each subcarrier, with the sender at full power. Times are in seconds."""

    def __init__(self) -> None:
        self.margins = Margins()
        self._links: dict[Node, _Link] = {}
        self._jumped_at = -_JUMP_S

    def measure(self, node: Node, snrs: Ratios, down_db: float, now: float) -> None:
        """Takes a burst's SNRs, and the mean SNR that its sender reports for the broadcasts."""
        snrs = np.clip(np.nan_to_num(snrs), 1e-3, 1e5)
        link = self._links.setdefault(node, _Link(snrs))
        if link.add(snrs, now):
            self._jumped_at = now
        if self.settled(now) or not link.gaps_db:
            link.gaps_db.append(down_db - 10 * np.log10(snrs.mean()))

    def settled(self, now: float) -> bool:
        """Whether a lost frame says anything about the margins."""
        return now - self._jumped_at >= _JUMP_S

    def up(self, node: Node) -> Decibels:
        return np.asarray(10 * np.log10(self._links[node].snrs), np.float64)

    def down(self, node: Node) -> Decibels:
        """The echoes are the same both ways, while the radios' gains and noise are not."""
        return self.up(node) + median(self._links[node].gaps_db)

    def spread_db(self, node: Node) -> float:
        """How much stronger than up() the node may well arrive."""
        return self._links[node].spread_db

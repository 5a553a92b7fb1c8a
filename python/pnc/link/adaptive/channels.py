# SPDX-License-Identifier: GPL-3.0-or-later
"""What the relay believes of the four links, and how far it has learnt to distrust that."""

from collections import deque
from statistics import median

import numpy as np
from numpy.typing import NDArray

from .rates import Decibels

# What estimation and finite codewords cost on a still channel, in dB. Margins start here.
_FIRST_MARGINS_DB = {
    "up": 0.7,  # a node alone
    "down": 0.5,
    "first": 0.3,  # the node that is decoded through the other
    "second": 0.8,
    "amplify": 1.0,
    "denoise": 0.5,
    "decode": 0.5,
}
_MOST_MARGIN_DB = 12
_FAILURE_DB = 0.4
_BOLDNESS_DB = 0.4  # how far success may take a margin below its start
_JUMP_DB = 6
_JUMP_S = 0.5  # for which frames that were planned before a jump may still fail


class Margins:
    """A lost frame raises its margin, and each that arrives lowers it a little.

    About one frame in thirty is lost in the balance. A wide margin, as on a moving channel, falls
    faster, since there it pays to lose more.
    """

    def __init__(self) -> None:
        self._extra = {(use, node): 0.0 for use in _FIRST_MARGINS_DB for node in (0, 1)}

    def db(self, use: str, node: int) -> float:
        return _FIRST_MARGINS_DB[use] + self._extra[use, node]

    def arrived(self, use: str, node: int) -> None:
        extra = self._extra[use, node]
        self._extra[use, node] = max(-_BOLDNESS_DB, extra - 0.012 - 0.012 * extra)

    def lost(self, use: str, node: int) -> None:
        self._extra[use, node] = min(_MOST_MARGIN_DB, self._extra[use, node] + _FAILURE_DB)

    def relax(self, seconds: float) -> None:
        """Lets a strategy that has fallen out of use be tried again in time."""
        for key in self._extra:
            self._extra[key] *= 0.5 ** (seconds / 10)


class Channels:
    """SNRs for each subcarrier, with the sender at full power. Times are in seconds."""

    def __init__(self) -> None:
        self.margins = Margins()
        self._up: dict[int, NDArray[np.float64]] = {}  # as ratios
        self._gaps: list[deque[float]] = [deque(maxlen=21), deque(maxlen=21)]
        self._jumped_at = -_JUMP_S

    def measure(self, node: int, snrs: NDArray[np.float64], down_db: float, now: float) -> None:
        """Takes a burst's SNRs, and the mean SNR that its sender reports for the broadcasts."""
        snrs = np.clip(np.nan_to_num(snrs), 1e-3, 1e5)
        old = self._up.get(node, snrs)
        mean_db = 10 * np.log10(snrs.mean())
        if abs(mean_db - 10 * np.log10(old.mean())) > _JUMP_DB:
            self._jumped_at = now
        # Averaging takes out the noise of the estimates, but would lag behind a real change.
        change = np.abs(snrs - old).mean() / old.mean()
        self._up[node] = old + min(1, max(0.12, 2.5 * change - 0.3)) * (snrs - old)
        if self.settled(now) or not self._gaps[node]:
            self._gaps[node].append(down_db - mean_db)

    def settled(self, now: float) -> bool:
        """Whether a lost frame says anything about the margins."""
        return now - self._jumped_at >= _JUMP_S

    def up(self, node: int) -> Decibels:
        return 10 * np.log10(self._up[node])

    def down(self, node: int) -> Decibels:
        """The echoes are the same both ways, while the radios' gains and noise are not."""
        return self.up(node) + median(self._gaps[node])

# SPDX-License-Identifier: GPL-3.0-or-later
"""What a search looks for, and the fades on which it compares signal sets."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Points, Reals
from ..signal_sets import MAX_POINTS

MIN_POINTS = 3
MAX_RICIAN_K = 1000
MAX_SNR_DB = 40
MAX_PEAK_DB = 20
# Noise carries a point across to one at the distance d with about the chance
# CHANCE * exp(-DECAY * SNR * d^2). That is within 20 % of Gauss's tail from 0.2 down to 0.0003.
CHANCE = DECAY = 0.3


@dataclass(frozen=True)
class Fades:
    """Pairs of links. A sum with these weights estimates a mean over the fading."""

    h_a: Points
    h_b: Points
    weights: Reals


@dataclass(frozen=True)
class Goal:
    """`peak_db` limits the power of every point that any node sends, over the mean power."""

    points: int
    rician_k: float = 5
    snr_db: float = 20
    peak_db: float | None = None

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("points", self.points, MIN_POINTS, MAX_POINTS),
            ("rician_k", self.rician_k, 0, MAX_RICIAN_K),
            ("snr_db", self.snr_db, 0, MAX_SNR_DB),
            ("peak_db", self.peak_db or 0, 0, MAX_PEAK_DB),
        ):
            if not low <= value <= high:
                raise ValueError(f"{name} must be from {low} to {high}, not {value}")

    @property
    def snr(self) -> float:
        return float(10 ** (self.snr_db / 10))

    @property
    def peak(self) -> float:
        """No set of unit mean energy reaches the value that stands for no limit."""
        return 1e3 if self.peak_db is None else float(10 ** (self.peak_db / 10))

    @property
    def most_labels(self) -> int:
        """The largest broadcast set that the search tries."""
        return self.points + self.points // 4 + 1

    def draw_fades(self, count: int, rng: np.random.Generator) -> Fades:
        """Importance sampling: weak links, which cause most errors, are drawn more often."""
        scattered = rng.normal(size=(2, 32 * count, 2)) @ np.array([1, 1j]) / 2**0.5
        links = (self.rician_k**0.5 + scattered) / (self.rician_k + 1) ** 0.5
        risk = (1 / (1 + self.snr / self.points * np.abs(links) ** 2)).sum(axis=0)
        drawn = np.searchsorted(np.cumsum(risk), (np.arange(count) + 0.5) * risk.sum() / count)
        return Fades(links[0, drawn], links[1, drawn], risk.mean() / risk[drawn] / count)

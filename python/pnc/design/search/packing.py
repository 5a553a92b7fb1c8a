# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets that are good on a single link, within a limit on peak power."""

from functools import lru_cache

import numpy as np

from ...support.arrays import Points
from ..bc_sets import packed_set
from .goal import DECAY, Goal


def limit_peak(points: Points, peak: float) -> Points:
    """Scales to unit mean energy, with the points that would pass `peak` held at that power."""
    powers = np.maximum(np.abs(points) ** 2, 1e-12)
    falling = np.sort(powers)[::-1]
    scales = (len(points) - peak * np.arange(len(points))) / np.cumsum(falling[::-1])[::-1]
    scale = scales[np.argmax(scales * falling <= peak + 1e-9)]
    return np.sqrt(np.minimum(scale * powers, peak)) * np.exp(1j * np.angle(points))


def random_packing(size: int, goal: Goal, rng: np.random.Generator) -> Points:
    return _spread(rng.normal(size=(size, 2)) @ np.array([1, 1j]), goal)


@lru_cache(maxsize=64)
def broadcast_set(size: int, goal: Goal) -> Points:
    """The best of several packings, of which one starts from the triangular lattice."""
    rng = np.random.default_rng(0)
    tries = [random_packing(size, goal, rng) for _ in range(3)]
    tries += [_spread(packed_set(size), goal), np.exp(2j * np.pi * np.arange(size) / size)]
    return np.round(min(tries, key=lambda each: _crowding(each, goal)[0]), 12) + 0.0


def _spread(points: Points, goal: Goal) -> Points:
    """Pushes the points apart, in ever smaller steps."""
    points = limit_peak(points, goal.peak)
    for step in np.geomspace(0.2, 1e-3, 200):
        push = _crowding(points, goal)[1]
        push -= points * np.vdot(points, push).real / len(points)  # Mere growth is no gain.
        points = limit_peak(points + step * push / (np.abs(push).max() + 1e-12), goal.peak)
    return points


def _crowding(points: Points, goal: Goal) -> tuple[float, Points]:
    """The logarithm of a union bound over one Rician link, and the direction that lowers it."""
    gaps = points[:, None] - points
    k, exponents = goal.rician_k, DECAY * goal.snr * np.abs(gaps) ** 2
    spans = 1 + k + exponents
    logs = -np.log(spans) - k * exponents / spans
    np.fill_diagonal(logs, -np.inf)
    shares = np.exp(logs - logs.max())
    push = (shares * (1 + k * (1 + k) / spans) / spans * gaps).sum(axis=1)
    return float(logs.max() + np.log(shares.sum())), push

# SPDX-License-Identifier: GPL-3.0-or-later
"""Well-packed broadcast sets."""

import numpy as np

from ..support.arrays import Points
from .signal_sets import smallest_distance, unit_energy


def packed_set(size: int) -> Points:
    """The `size` points of the triangular lattice that have the least energy about their centre."""
    turn = np.exp(1j * np.pi / 3)
    lattice = (np.arange(-5, 6)[:, None] + turn * np.arange(-5, 6)).ravel()
    steps = np.linspace(0, 1, 24, endpoint=False) + 1e-3
    best, best_distance = lattice[:size], 0.0
    for centre in (steps[:, None] + turn * (steps + 1e-4)).ravel():
        chosen = lattice[np.sort(np.argsort(np.abs(lattice - centre))[:size])]
        candidate = unit_energy(chosen - chosen.mean())
        if smallest_distance(candidate) > best_distance + 1e-9:
            best, best_distance = candidate, smallest_distance(candidate)
    return np.round(best, 12) + 0.0


def broadcast_sets(points: Points, sizes: list[int], repack: bool = False) -> dict[int, Points]:
    """A set for each size: the end nodes' own where it fits, and a packed one otherwise.

    With `repack`, a packed set also replaces the nodes' own if its d_min is over 10 % larger.
    """
    sets = {size: packed_set(size) for size in sorted({len(points), *sizes})}
    if not repack or smallest_distance(sets[len(points)]) <= 1.1 * smallest_distance(points):
        sets[len(points)] = points
    return sets

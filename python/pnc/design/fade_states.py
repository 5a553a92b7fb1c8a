# SPDX-License-Identifier: GPL-3.0-or-later
"""Singular fade states: the values of z = h_B/h_A at which superposed points coincide."""

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Bools, Ints, Points, Reals
from .signal_sets import smallest_distance

# States closer than this, relative to their size, are one state. That lets points typed with four
# decimals keep the states of the exact set.
TOLERANCE = 5e-4


@dataclass(frozen=True)
class SingularStates:
    """The states of a signal set. A cell is a pair of symbols, numbered a * M + b."""

    values: Points
    weights: Reals  # the smallest |d_B| among the differences that give each state
    collisions: Ints  # (n, 2): cells that coincide at some state
    owners: Ints  # (n,): that state

    def __len__(self) -> int:
        return len(self.values)

    def index(self, z: complex) -> int:
        """The state nearest to z."""
        return int(np.argmin(np.abs(self.values - z)))

    def collisions_at(self, state: int) -> Ints:
        return self.collisions[self.owners == state]

    def removed_by(self, square: Ints) -> Bools:
        """For each state, whether the square gives all its coinciding cells equal labels."""
        labels = square.ravel()[self.collisions]
        return np.bincount(self.owners[labels[:, 0] != labels[:, 1]], minlength=len(self)) == 0

    def removed_by_own(self, squares: Ints, state_maps: Ints) -> Bools:
        """For each state, whether the square that `state_maps` gives it removes it."""
        flat = squares.reshape(len(squares), -1)
        labels = flat[state_maps[self.owners][:, None], self.collisions]
        return np.bincount(self.owners[labels[:, 0] != labels[:, 1]], minlength=len(self)) == 0


def find_singular_states(points: Points) -> SingularStates:
    """Solves x_a + z x_b = x_a' + z x_b' for all pairs of cells. Sorted by size, then position."""
    size = len(points)
    first, second = np.triu_indices(size * size, 1)
    apart = (first // size != second // size) & (first % size != second % size)
    first, second = first[apart], second[apart]
    d_a = points[first // size] - points[second // size]
    d_b = points[first % size] - points[second % size]
    z = -d_a / d_b

    owners = _cluster(np.log(np.abs(z)), (z / np.abs(z)).real, (z / np.abs(z)).imag)
    values = np.zeros(owners.max() + 1, dtype=complex)
    np.add.at(values, owners, z / np.bincount(owners)[owners])
    weights = np.full(len(values), np.inf)
    np.minimum.at(weights, owners, np.abs(d_b))
    return SingularStates(values, weights, np.column_stack([first, second]), owners)


def shortcut_radii(points: Points) -> tuple[float, float]:
    """The inner and outer |z| beyond which every map has the same minimum cluster distance."""
    outer = 1 + float(np.abs(points[:, None] - points).max()) / smallest_distance(points)
    return 1 / outer, outer


def _cluster(*coordinates: Reals) -> Ints:
    """Numbers groups of values, splitting them wherever a coordinate has a gap."""
    groups = np.zeros(len(coordinates[0]), dtype=int)
    for coordinate in coordinates * 2:
        order = np.lexsort((coordinate, groups))
        starts = (np.diff(groups[order]) != 0) | (np.diff(coordinate[order]) > TOLERANCE)
        groups[order] = np.concatenate([[0], np.cumsum(starts)])
    return groups

# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel quantization: how the plane of fade states z = h_B/h_A divides among the maps.

`points` is a signal set such as `book.points`, and `z` is one fade state or an array of them.
Distances are those of the superposed set x_A + z x_B, as the relay sees it when h_A = 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Bools, Points, Reals
from .fade_states import TOLERANCE, find_singular_states, shortcut_radii
from .signal_sets import smallest_distance

__all__ = [
    "Circle",
    "Line",
    "in_inner_region",
    "in_outer_region",
    "min_cluster_distance",
    "min_distance",
    "shortcut_radii",
    "transition",
]


@dataclass(frozen=True)
class Circle:
    """The z with |z - centre| = radius."""

    centre: complex
    radius: float


@dataclass(frozen=True)
class Line:
    """The z = point + t * direction, for real t. The direction has size 1."""

    point: complex
    direction: complex


def min_distance(points: Points, z: ArrayLike) -> Reals:
    """The least distance between two superposed points. It is zero at the singular states."""
    size = len(points)
    return min_cluster_distance(points, np.arange(size * size).reshape(size, size), z)


def min_cluster_distance(points: Points, square: ArrayLike, z: ArrayLike) -> Reals:
    """The least distance between two superposed points to which `square` gives different labels."""
    points, size = np.asarray(points), len(points)
    if np.shape(square) != (size, size):
        raise ValueError(f"the square must be {size} by {size}, not {np.shape(square)}")
    labels = np.ravel(square)
    first, second = np.nonzero(np.triu(labels[:, None] != labels))
    steps, kinds = np.unique(np.round(points[:, None] - points, 12), return_inverse=True)
    kinds = kinds.reshape(size, size)
    present = np.zeros((len(steps), len(steps)), dtype=bool)
    present[kinds[first // size, second // size], kinds[first % size, second % size]] = True
    d_a, d_b = steps[np.argwhere(present)].T

    states = np.asarray(z, dtype=complex)
    parts = np.array_split(states.ravel(), 1 + states.size * len(d_a) // 200_000)
    least = [np.abs(d_a + part[:, None] * d_b).min(axis=1, initial=np.inf) for part in parts]
    return np.concatenate(least).reshape(states.shape)[()]


def in_outer_region(points: Points, z: ArrayLike) -> Bools:
    """Whether B is so strong that every map has the cluster distance d_min of the signal set."""
    return _clear_of_states(points, z, np.ones(np.shape(z)))


def in_inner_region(points: Points, z: ArrayLike) -> Bools:
    """Whether B is so weak that every map has the cluster distance |z| d_min."""
    return _clear_of_states(points, z, np.abs(z))


def transition(points: Points, first: complex, second: complex) -> Circle | Line:
    """Where the paper's rule is undecided between two singular states.

    The rule minimises w(h) |z - h|, so this is a circle of Apollonius, or the perpendicular
    bisector if the two weights are equal.
    """
    states = find_singular_states(np.asarray(points, dtype=complex))
    indices = [states.index(first), states.index(second)]
    for given, index in zip((first, second), indices):
        if not abs(states.values[index] - given) <= 2 * TOLERANCE * abs(given):
            raise ValueError(f"{given} is not a singular state of these points")
    if indices[0] == indices[1]:
        raise ValueError(f"a transition needs two different states, not {first} twice")
    p, q = states.values[indices].tolist()
    ratio = float(states.weights[indices[1]] / states.weights[indices[0]])
    if abs(ratio - 1) < 1e-6:
        return Line((p + q) / 2, 1j * (q - p) / abs(q - p))
    return Circle((p - ratio**2 * q) / (1 - ratio**2), ratio * abs(p - q) / abs(1 - ratio**2))


def _clear_of_states(points: Points, z: ArrayLike, scale: Reals) -> Bools:
    """Whether z lies outside a disc of radius scale * d_min / w(h) around every singular state h,
    and on the side of the unit circle where `scale` is the smaller of 1 and |z|."""
    points, z = np.asarray(points, dtype=complex), np.asarray(z)
    states = find_singular_states(points)
    reach = scale * smallest_distance(points)
    clear = scale <= np.minimum(1, np.abs(z))
    for state, weight in zip(states.values, states.weights):
        clear &= weight * np.abs(z - state) >= reach
    return clear

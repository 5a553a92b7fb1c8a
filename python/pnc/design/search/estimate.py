# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates the end-to-end error rate of a signal set whose relay picks from a pool of squares."""

import numpy as np

from ...support.arrays import Ints, Points, Reals
from ..squares import count_labels
from .goal import CHANCE, DECAY, Fades, Goal
from .packing import broadcast_set


class Estimate:
    """A union bound u for each fade, taken as the error rate 1 - exp(-u) so that it stays below 1.

    The pairs of cells that have the same differences in `shape` are counted together, which is
    fast on a lattice. Without `shape` the estimate holds for any points.
    """

    def __init__(self, goal: Goal, squares: Ints, shape: Points | None = None) -> None:
        self._goal = goal
        size = goal.points
        first, second = np.triu_indices(size * size, 1)
        self._ends = np.array([first // size, second // size, first % size, second % size])
        flat = squares.reshape(len(squares), -1).astype(np.int8)
        split = flat[:, first] != flat[:, second]
        if shape is not None:
            terms = np.round(_pair_terms(*self._differences(shape)), 6) + 0.0
            _, examples, classes = np.unique(terms, axis=0, return_index=True, return_inverse=True)
            self._ends = self._ends[:, examples]
            split = np.array([np.bincount(classes.ravel(), each) for each in split])
        self._split = split.astype(np.float32) * np.float32(2 * CHANCE / size**2)
        self._sizes = count_labels(squares)

    def rate(self, points: Points, fades: Fades) -> tuple[float, Ints]:
        """The error rate, and the best square at each fade."""
        pairs, links = _pair_terms(*self._differences(points)), self._link_terms(fades)
        relay = np.hstack(
            [
                self._split @ _decay(pairs, links[:, i : i + 256])
                for i in range(0, len(links.T), 256)
            ]
        )
        errors = 1 - np.exp(-relay.astype(float)) + self._broadcast(fades)
        return float(errors.min(axis=0) @ fades.weights), errors.argmin(axis=0)

    def descent(self, points: Points, fades: Fades) -> Points:
        """The direction for each point in which the relay's errors fall fastest."""
        d_a, d_b = self._differences(points)
        links = self._link_terms(fades)
        chances = _decay(_pair_terms(d_a, d_b), links)
        relay = self._split @ chances
        best = (self._broadcast(fades) - np.exp(-relay)).argmin(axis=0)
        slopes = fades.weights * np.exp(-relay[best, np.arange(len(best))])
        pull = (chances * self._split[best].T) @ (links * slopes).T.astype(np.float32)
        cross = pull[:, 2] + 1j * pull[:, 3]
        on_a, on_b = 2 * pull[:, 0] * d_a + cross * d_b, 2 * pull[:, 1] * d_b + cross.conj() * d_a
        direction = np.zeros_like(points)
        for ends, push in zip(self._ends, (on_a, -on_a, on_b, -on_b)):
            np.add.at(direction, ends, push)
        return direction

    def _differences(self, points: Points) -> tuple[Points, Points]:
        ends = points[self._ends]
        return ends[0] - ends[1], ends[2] - ends[3]

    def _link_terms(self, fades: Fades) -> Reals:
        """(4, fades). A pair's terms times these give its exponent, from |h_a d_a + h_b d_b|^2."""
        terms = _pair_terms(fades.h_a.conj(), fades.h_b.conj()) * [1, 1, 2, 2]
        return DECAY * self._goal.snr * terms.T

    def _broadcast(self, fades: Fades) -> Reals:
        """(squares, 1): the mean errors of the broadcast, where a node knows its own symbol."""
        rates = np.zeros(self._sizes.max() + 1)
        powers = self._link_terms(fades)[:1]
        for size in np.unique(self._sizes).tolist():
            points = broadcast_set(size, self._goal)
            gaps = np.abs(points[:, None] - points)[np.triu_indices(size, 1)] ** 2
            bound = CHANCE * (self._goal.points - 1) * _decay(gaps[:, None], powers).mean(axis=0)
            rates[size] = -np.expm1(-bound) @ fades.weights
        return rates[self._sizes, None]


def _pair_terms(a: Points, b: Points) -> Reals:
    cross = a * b.conj()
    return np.column_stack([np.abs(a) ** 2, np.abs(b) ** 2, cross.real, cross.imag])


def _decay(pairs: Reals, links: Reals) -> Reals:
    """exp(-pairs @ links), kept clear of the tiny numbers that slow a processor down."""
    exponents = -pairs.astype(np.float32) @ links.astype(np.float32)
    return np.exp(np.maximum(exponents, -40, out=exponents), out=exponents)

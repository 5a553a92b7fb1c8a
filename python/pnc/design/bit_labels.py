# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit labels for a signal set, so that the likely symbol errors flip few bits."""

from itertools import combinations

import numpy as np

from ..support.arrays import Ints, Points
from .signal_sets import smallest_distance


def label_count(size: int) -> int:
    """A set whose size is no power of two carries bits on the largest such number of its points."""
    return 1 << (size.bit_length() - 1)


def find_bit_symbols(points: Points) -> Ints:
    """The symbol that carries each bit label, by swapping pairs from several starts."""
    count = label_count(len(points))
    flips = np.array([[(i ^ j).bit_count() for j in range(count)] for i in range(count)])
    confusion = np.exp(-1.5 * (np.abs(points[:, None] - points) / smallest_distance(points)) ** 2)

    def cost(order: Ints) -> float:
        return round(float((confusion[order[:count]][:, order[:count]] * flips).sum()), 9)

    def improve(order: Ints) -> Ints:
        least, improved = cost(order), True
        while improved:
            improved = False
            for i, j in combinations(range(len(points)), 2):
                swapped = order.copy()
                swapped[[i, j]] = order[[j, i]]
                if cost(swapped) < least:
                    order, least, improved = swapped, cost(swapped), True
        return order

    rng = np.random.default_rng(0)
    starts = [np.arange(len(points)), *(rng.permutation(len(points)) for _ in range(30))]
    return min(map(improve, starts), key=cost)[:count]

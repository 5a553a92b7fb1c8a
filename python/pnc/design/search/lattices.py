# SPDX-License-Identifier: GPL-3.0-or-later
"""Compact pieces of lattices, and the squares that are linear on them."""

import numpy as np

from ...support.arrays import Ints, Points
from ..signal_sets import smallest_distance, unit_energy
from ..squares import relabel

TRIANGULAR, SQUARE = complex(np.exp(1j * np.pi / 3)), 1j


def lattice_pieces(
    size: int, turn: complex, count: int, rng: np.random.Generator
) -> list[tuple[Points, Ints]]:
    """The best-packed distinct sets that random ellipses cut from the lattice of 1 and `turn`.

    Each comes with the (size, 2) whole coordinates of its points.
    """
    grid = np.mgrid[-6:7, -6:7].reshape(2, -1).T
    lattice = grid @ np.array([1, turn])
    pieces = {}
    for _ in range(600):
        seen = (lattice - rng.random() - turn * rng.random()) * np.exp(2j * np.pi * rng.random())
        inside = np.sort(np.argsort(np.hypot(seen.real, rng.uniform(1, 1.7) * seen.imag))[:size])
        points = unit_energy(lattice[inside] - lattice[inside].mean())
        shape = np.sort(np.abs(points[:, None] - points), axis=None).round(5)
        pieces[shape.tobytes()] = (points, grid[inside])
    return sorted(pieces.values(), key=lambda piece: -round(smallest_distance(piece[0]), 9))[:count]


def linear_squares(coordinates: Ints, most_labels: int) -> list[Ints]:
    """Every square f(a) + g(b), where f and g are linear maps into a group of few elements.

    Such a square obeys the exclusive law if f and g each tell all the points apart.
    """
    squares = []
    for order in range(len(coordinates), most_labels + 1):
        for p in (p for p in range(1, order) if order % (p * p) == 0):
            moduli = np.array([p, order // p])
            elements = np.column_stack(np.divmod(np.arange(order), moduli[1]))
            images = elements[np.mgrid[:order, :order].reshape(2, -1).T]  # of the lattice's basis
            maps = coordinates @ images % moduli
            numbers = np.array([moduli[1], 1])
            maps = maps[np.diff(np.sort(maps @ numbers)).all(axis=1)]
            # Maps that differ only by a renaming of the group would repeat each other's squares.
            firsts = {relabel((f[:, None] - f) % moduli @ numbers).tobytes(): f for f in maps}
            squares += [(f[:, None] + g) % moduli @ numbers for f in firsts.values() for g in maps]
    return squares

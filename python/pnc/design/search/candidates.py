# SPDX-License-Identifier: GPL-3.0-or-later
"""Signal sets with their pools of squares: where they start, and how they are improved."""

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Ints, Points
from ..annealing import grow_squares
from ..error_bound import ErrorBound
from ..signal_sets import find_duplicate
from ..squares import relabel, xor_square
from ..symmetry import find_symmetries
from .estimate import Estimate
from .goal import Goal
from .lattices import SQUARE, TRIANGULAR, lattice_pieces, linear_squares
from .packing import limit_peak, random_packing


@dataclass(frozen=True)
class Candidate:
    points: Points
    squares: Ints  # The first is XOR.
    on_lattice: bool
    rate: float = 1.0  # estimated


@dataclass(frozen=True)
class Effort:
    """What one round spends on each candidate.

    Points leave a lattice only if that saves the share `least_gain` of the errors, since they then
    lose their symmetry and have far more singular states.
    """

    squares: int
    moves: int
    fades: int
    least_gain: float = 0.04


def starts(goal: Goal, count: int, rng: np.random.Generator) -> list[Candidate]:
    """At most `count`: pieces of the triangular and the square lattice, and random packings."""
    xor = [xor_square(goal.points)]
    found = []
    for turn, share in ((TRIANGULAR, count // 2), (SQUARE, count // 4)):
        for exact, coordinates in lattice_pieces(goal.points, turn, share, rng):
            points = limit_peak(exact, goal.peak)
            if not find_duplicate(points):
                squares = _distinct(xor + linear_squares(coordinates, goal.most_labels))
                found.append(Candidate(points, squares, np.allclose(points, exact, atol=1e-5)))
    packings = [random_packing(goal.points, goal, rng) for _ in range(max(1, count // 4))]
    return found + [Candidate(points, np.array(xor), False) for points in packings]


def grow(goal: Goal, points: Points, count: int, batch: int, seed: int) -> list[Ints]:
    """Squares for `count` likely fades, with their images. Batches vary in their settings.

    A square with spare labels is the corner of a larger one.
    """
    rng = np.random.default_rng(seed)
    size = goal.points
    spare = max(0, round(size / 8) + (0, -1, 0, 1)[batch % 4])
    snr, diversity = ((80.0, 1.5), (25.0, 1.5), (25.0, 3.0))[batch % 3]
    fades = goal.draw_fades(count, rng)
    affinities = ErrorBound(points, ((snr, 1.0),), diversity).affinities(fades.h_b / fades.h_a)
    padded = np.pad(affinities.reshape(count, *[size] * 4), [(0, 0)] + [(0, spare)] * 4)
    grown = grow_squares(padded.reshape(count, (size + spare) ** 2, -1), rng)
    symmetries = find_symmetries(points)
    return [each.carry_square(square[:size, :size]) for square in grown for each in symmetries]


def improve(goal: Goal, old: Candidate, grown: list[Ints], effort: Effort, seed: int) -> Candidate:
    """Adds squares, moves the points and scores the result. One seed gives all the same fades."""
    rng = np.random.default_rng(seed)
    fades = goal.draw_fades(effort.fades, rng)
    squares = _distinct([*old.squares, *grown])
    rate, best = Estimate(goal, squares, old.points).rate(old.points, fades)
    if effort.moves:
        estimate = Estimate(goal, squares[np.unique(best)])
        moved = _move(goal, old.points, estimate, effort.moves, rng)
        new_rate = estimate.rate(moved, fades)[0]
        if new_rate < rate * (1 - effort.least_gain * old.on_lattice) and not find_duplicate(moved):
            return Candidate(moved, squares, False, new_rate)
    return Candidate(old.points, squares, old.on_lattice, rate)


def _move(
    goal: Goal, points: Points, estimate: Estimate, moves: int, rng: np.random.Generator
) -> Points:
    """Gradient descent with momentum, on new fades at each step."""
    heading = np.zeros_like(points)
    for step in np.geomspace(0.15, 0.015, moves) / goal.points**0.5:
        push = estimate.descent(points, goal.draw_fades(256, rng))
        push -= points * np.vdot(points, push).real / len(points)
        heading = 0.6 * heading + 0.4 * push / (np.abs(push).max() + 1e-30)
        points = points + step * heading
        points = limit_peak(points - 0.5 * points.mean(), goal.peak)
    return points


def _distinct(squares: list[Ints]) -> Ints:
    return np.array(list({each.tobytes(): each for each in map(relabel, squares)}.values()))

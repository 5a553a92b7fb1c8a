# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's maps: for each singular state, a square with the fewest labels that removes it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Bools, Ints, Points
from .bc_sets import broadcast_sets
from .fade_states import SingularStates
from .model import NO_MAP, MapSet
from .squares import complete, count_labels, join_cells, obeys_exclusive_law, relabel, xor_square
from .symmetry import Symmetry

# Solver propagations for one size of one state; about 5 s for 16 points.
EFFORT = 20_000_000
# Sets with little symmetry have thousands of states, each easy to remove. They share squares.
SHARE_BEYOND = 400


@dataclass
class Removals:
    """A square for each singular state that could be removed, as they are found."""

    squares: list[Ints]
    state_maps: Ints
    proven: Bools

    def fewest_labels(self) -> Ints:
        sizes = count_labels(np.array(self.squares))[self.state_maps]
        return np.where(self.state_maps == NO_MAP, 0, sizes)

    def add(self, square: Ints) -> int:
        for index, known in enumerate(self.squares):
            if np.array_equal(relabel(known), relabel(square)):
                return index
        self.squares.append(square)
        return len(self.squares) - 1


def remove_states(
    size: int,
    states: SingularStates,
    symmetries: list[Symmetry],
    printed: list[tuple[complex, Ints]],
    max_bc_size: int,
    advance: Callable[[int], object],
) -> Removals:
    """Solves one state of each symmetry class, and carries its square to the others.

    Printed squares take precedence. `advance` hears of each further number of states settled.
    """
    found = Removals([xor_square(size)], np.full(len(states), NO_MAP), np.zeros(len(states), bool))
    settled = np.zeros(len(states), bool)
    share = len(states) > SHARE_BEYOND
    rng = np.random.default_rng(0)

    def settle(state: int, square: Ints | None, proven: bool, using: list[Symmetry]) -> None:
        before = settled.sum()
        for symmetry in using:
            image = states.index(symmetry.carry_state(complex(states.values[state])))
            if square is None:
                settled[image] = True
                continue
            carried = symmetry.carry_square(square)
            served = states.removed_by(carried) & ~settled
            if not (share and count_labels(square) == size):
                served &= np.arange(len(states)) == image
            if served.any():
                found.state_maps[served] = found.add(carried)
                found.proven[served] = proven
                settled[served] = True
        advance(int(settled.sum() - before))

    for using in (symmetries[:1], symmetries):
        for z, square in printed:
            settle(states.index(z), square, True, using)
    for state in np.flatnonzero(states.removed_by(xor_square(size))):
        if not settled[state]:
            settle(state, xor_square(size), True, symmetries[:1])
    for state in range(len(states)):
        if not settled[state]:
            groups = join_cells(size, states.collisions_at(state))
            settle(state, *_smallest_square(groups, max_bc_size, rng), symmetries)
    return found


def _smallest_square(
    groups: Ints, max_bc_size: int, rng: np.random.Generator
) -> tuple[Ints | None, bool]:
    """A square for the groups, if one was found, and whether it is proven to be the smallest."""
    lower_bound = len(groups)
    if obeys_exclusive_law(groups):
        for labels in range(len(groups), max_bc_size + 1):
            answer = complete(groups, labels, EFFORT, rng)
            if not isinstance(answer, str):
                return answer, bool(count_labels(answer) == lower_bound)
            if answer == "impossible":
                lower_bound = labels + 1
    return None, False


def paper_map_set(
    points: Points, states: SingularStates, found: Removals, max_maps: int | None
) -> MapSet:
    """Map 0 is XOR. Beyond `max_maps`, the squares that remove the most states are kept."""
    squares, state_maps = np.array(found.squares), found.state_maps
    if max_maps is not None and len(squares) > max_maps:
        removes = np.array([states.removed_by(square) for square in squares])
        kept = [0]
        while len(kept) < max_maps:
            gains = (removes & ~removes[kept].any(axis=0)).sum(axis=1)
            if not gains.any():
                break
            kept.append(int(gains.argmax()))
        kept.sort(key=lambda index: int(count_labels(squares[index])))
        squares = squares[kept]
        state_maps = np.where(removes[kept].any(axis=0), removes[kept].argmax(axis=0), NO_MAP)
    sizes = np.unique(count_labels(squares)).tolist()
    return MapSet(squares, broadcast_sets(points, sizes), state_maps=state_maps)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a candidate into a whole codebook."""

from dataclasses import replace

import numpy as np

from ...support.arrays import Ints
from ..bit_labels import find_bit_symbols
from ..fade_states import SingularStates, find_singular_states
from ..model import NO_MAP, Design, MapSet
from ..optimized_maps import optimized_map_set
from ..paper_maps import Removals, paper_map_set
from ..signal_sets import MAX_LABELS, normalize
from ..squares import complete, count_labels, join_cells
from .candidates import Candidate
from .goal import Goal
from .packing import broadcast_set


def finish(goal: Goal, candidate: Candidate, name: str, max_maps: int | None = None) -> Design:
    points = normalize(candidate.points)
    states = find_singular_states(points)
    found = _removals(states, candidate.squares)
    pool = [*candidate.squares, *found.squares]
    sizes = np.unique(count_labels(np.array(pool))).tolist()
    bc_sets = {size: broadcast_set(size, goal) for size in sizes}
    paper = paper_map_set(points, states, found, None)
    map_sets = {
        "optimized": optimized_map_set(points, states, pool, max_maps, bc_sets),
        "paper": replace(paper, bc_sets={size: bc_sets[size] for size in paper.bc_sets}),
        "xor": MapSet(candidate.squares[:1], {goal.points: points}),
    }
    fewest = found.fewest_labels()
    return Design(name, points, find_bit_symbols(points), states, fewest, found.proven, map_sets)


def _removals(states: SingularStates, pool: Ints) -> Removals:
    """For each state the pool's smallest square that removes it, or else a solver's quick one."""
    size = pool.shape[1]
    found = Removals([pool[0]], np.full(len(states), NO_MAP), np.zeros(len(states), bool))

    def offer(square: Ints) -> None:
        served = states.removed_by(square) & (found.state_maps == NO_MAP)
        if served.any():
            found.state_maps[served] = found.add(square)
            found.proven[served] = count_labels(square) == size

    for square in pool[np.argsort(count_labels(pool), kind="stable")]:
        offer(square)
    rng = np.random.default_rng(0)
    for state in range(len(states)):
        for labels in range(size, MAX_LABELS + 1):
            if found.state_maps[state] != NO_MAP:
                break
            answer = complete(join_cells(size, states.collisions_at(state)), labels, 200_000, rng)
            if not isinstance(answer, str):
                offer(answer)
    return found

# SPDX-License-Identifier: GPL-3.0-or-later
"""Squares that obey the exclusive law: no label twice in a row or a column."""

from itertools import combinations
from typing import Literal

import numpy as np
import pycosat

from ..support.arrays import Ints


def xor_square(size: int) -> Ints:
    """XOR of the symbol numbers, or their sum where the size is no power of two.

    Gray coding is linear, so XOR of Gray labels makes the same clusters.
    """
    a, b = np.ogrid[:size, :size]
    return a ^ b if size & (size - 1) == 0 else (a + b) % size


def count_labels(squares: Ints) -> Ints:
    """The size of the broadcast set that each square of a stack needs."""
    return squares.max(axis=(-2, -1)).astype(int) + 1


def obeys_exclusive_law(square: Ints) -> bool:
    return all(np.diff(np.sort(square, axis), axis=axis).all() for axis in (0, 1))


def relabel(square: Ints) -> Ints:
    """Renames the labels in order of first use, so that equal clusterings compare equal."""
    _, first, inverse = np.unique(square.ravel(), return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse].reshape(square.shape)


def join_cells(size: int, pairs: Ints) -> Ints:
    """Numbers the groups of cells that the pairs connect."""
    groups = np.arange(size * size)
    for first, second in pairs:
        groups[groups == groups[second]] = groups[first]
    return relabel(groups.reshape(size, size))


def complete(
    groups: Ints, labels: int, effort: int, rng: np.random.Generator
) -> Ints | Literal["impossible", "undecided"]:
    """Gives each group of cells one label, with a SAT solver.

    `effort` limits the solver's propagations. Unlike a time limit, that is repeatable.
    """
    if not obeys_exclusive_law(groups):
        return "impossible"
    size = len(groups)
    count = int(groups.max()) + 1
    # Shuffled variables make the solver's first answers differ from each other.
    variables = rng.permutation(count * labels).reshape(count, labels) + 1
    lines = np.concatenate([groups, groups.T])
    rivals = np.unique(np.sort(lines[:, list(combinations(range(size), 2))].reshape(-1, 2)), axis=0)

    clauses = variables.tolist()
    clauses += (-variables[rivals]).transpose(0, 2, 1).reshape(-1, 2).tolist()
    if labels == size:  # Implied, but they shorten the search a great deal.
        clauses += variables[lines].transpose(0, 2, 1).reshape(-1, size).tolist()
        clauses += (-variables[:, list(combinations(range(labels), 2))]).reshape(-1, 2).tolist()
    # Labels are interchangeable, so fix them on the most constrained line.
    busiest = lines[np.argmax(np.bincount(groups.ravel())[lines].sum(axis=1))]
    clauses += [[int(variables[group, label])] for label, group in enumerate(busiest)]

    answer = pycosat.solve(clauses, prop_limit=effort)
    if isinstance(answer, str):
        return "impossible" if answer == "UNSAT" else "undecided"
    return relabel((np.array(answer)[variables - 1] > 0).argmax(axis=1)[groups])

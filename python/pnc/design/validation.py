# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks that the parts of a codebook agree with each other."""

import numpy as np

from ..support.arrays import Ints
from .model import NO_MAP, TABULATED, Design, MapSet
from .signal_sets import MAX_LABELS, find_duplicate
from .squares import count_labels


def check_design(design: Design) -> None:
    """Raises ValueError, naming the first fault."""
    _check_range(design.bit_symbols, 0, len(design.points) - 1, "bit_symbols")
    if len(set(design.bit_symbols)) != len(design.bit_symbols):
        raise ValueError('"bit_symbols" names a symbol twice')
    fewest = design.fewest_labels[design.fewest_labels != 0]
    _check_range(fewest, len(design.points), MAX_LABELS, "fewest_labels")
    for kind, map_set in design.map_sets.items():
        try:
            _check_squares(map_set)
            _check_rule(design, kind, map_set)
        except ValueError as error:
            raise ValueError(f"{kind} maps: {error}") from None


def _check_range(values: Ints, low: int, high: int, name: str) -> None:
    outside = values[(values < low) | (values > high)]
    if outside.size:
        raise ValueError(f'"{name}" must be from {low} to {high}, not {outside[0]}')


def _check_squares(map_set: MapSet) -> None:
    _check_range(map_set.squares, 0, MAX_LABELS - 1, "squares")
    for axis, line in ((2, "row"), (1, "column")):
        repeats = (np.diff(np.sort(map_set.squares, axis), axis=axis) == 0).any(axis=axis)
        if repeats.any():
            index, where = np.argwhere(repeats)[0]
            raise ValueError(f"square {index} breaks the exclusive law in {line} {where}")
    for size in np.unique(count_labels(map_set.squares)):
        if size not in map_set.bc_sets:
            raise ValueError(f"a square has {size} labels, but no broadcast set has that size")
    for size, points in map_set.bc_sets.items():
        if len(points) != size or find_duplicate(points):
            raise ValueError(f"broadcast set {size} does not have {size} distinct points")
        if abs(np.mean(np.abs(points) ** 2) - 1) > 1e-6:
            raise ValueError(f"broadcast set {size} does not have unit mean energy")


def _check_rule(design: Design, kind: str, map_set: MapSet) -> None:
    sizes = count_labels(map_set.squares)
    _check_range(np.array([map_set.default_map]), 0, len(sizes) - 1, "default_map")
    if sizes[map_set.default_map] != sizes.min():
        raise ValueError(f"default_map {map_set.default_map} is not among the smallest squares")
    if kind == "paper":
        _check_range(map_set.state_maps, NO_MAP, len(sizes) - 1, "state_maps")
        removed = design.states.removed_by_own(map_set.squares, map_set.state_maps)
        for state in np.flatnonzero(~removed & (map_set.state_maps != NO_MAP))[:1]:
            raise ValueError(
                f"square {map_set.state_maps[state]} does not remove its singular state "
                f"{design.states.values[state]:.4f}"
            )
    if kind in TABULATED and set(map_set.tables) != set(sizes.tolist()):
        raise ValueError(f"there must be a table for each size of {np.unique(sizes).tolist()}")
    for size, table in map_set.tables.items():
        _check_range(table, 0, len(sizes) - 1, "tables")
        if sizes[table].max() > size:
            raise ValueError(f"table {size} names a square with {sizes[table].max()} labels")

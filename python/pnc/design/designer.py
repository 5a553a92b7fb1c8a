# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs a whole codebook for a signal set."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..support.files import protect_inputs
from ..support.names import find_name
from ..support.progress import Progress
from .bit_labels import find_bit_symbols
from .fade_states import find_singular_states
from .model import MAP_KINDS, Design, MapSet
from .optimized_maps import BATCHES, grow_candidates, optimized_map_set
from .paper_maps import paper_map_set, remove_states
from .point_files import read_points
from .published import printed_squares
from .signal_sets import BUILT_IN, MAX_LABELS, built_in_points, normalize
from .squares import xor_square
from .storage import write_design
from .symmetry import find_symmetries


def design_file(
    source: str,
    output: Path,
    maps: Sequence[str] = MAP_KINDS,
    max_bc_size: int | None = None,
    max_maps: int | None = None,
) -> Design:
    """Designs a codebook for a built-in set or a file of points, and writes it."""
    is_file = source not in BUILT_IN and Path(source).exists() and not Path(source).is_dir()
    if name := None if is_file else find_name(source, BUILT_IN):
        points = built_in_points(name)
    elif not Path(source).exists():
        raise ValueError(f"'{source}' is neither a built-in set ({', '.join(BUILT_IN)}) nor a file")
    else:
        protect_inputs("--output", output, source)
        points = read_points(source)
    result = design(points, name or Path(source).stem, maps, max_bc_size, max_maps, progress=True)
    write_design(result, output)
    return result


def design(
    points: ArrayLike,
    name: str = "custom",
    maps: Sequence[str] = MAP_KINDS,
    max_bc_size: int | None = None,
    max_maps: int | None = None,
    progress: bool = False,
) -> Design:
    """Finds the singular states of a signal set and designs the kinds of maps asked for."""
    values = normalize(points)
    size = len(values)
    max_bc_size = MAX_LABELS if max_bc_size is None else max_bc_size
    if not size <= max_bc_size <= MAX_LABELS:
        raise ValueError(f"max_bc_size must be from {size} to {MAX_LABELS}, not {max_bc_size}")
    if max_maps is not None and not 1 <= max_maps <= 4096:
        raise ValueError(f"max_maps must be from 1 to 4096, not {max_maps}")
    if not maps or not set(maps) <= set(MAP_KINDS):
        raise ValueError(f"maps must be among {', '.join(MAP_KINDS)}, not {maps!r}")

    printed = []
    for known in BUILT_IN:
        exact = built_in_points(known)
        if len(exact) == size and np.allclose(exact, values, rtol=0, atol=1e-6):
            values, printed = exact, printed_squares(known)
    states = find_singular_states(values)
    symmetries = find_symmetries(values)
    with Progress(len(states), shown=progress) as bar:
        bar.begin("removing singular states")
        found = remove_states(size, states, symmetries, printed, max_bc_size, bar.advance)

    map_sets = {}
    if "optimized" in maps:
        with Progress(BATCHES, shown=progress) as bar:
            bar.begin("growing squares")
            candidates = found.squares + grow_candidates(values, symmetries, bar.advance)
            bar.begin("choosing squares")
            map_sets["optimized"] = optimized_map_set(values, states, candidates, max_maps)
    if "paper" in maps:
        map_sets["paper"] = paper_map_set(values, states, found, max_maps)
    map_sets["xor"] = MapSet(xor_square(size)[None], {size: values})
    fewest = found.fewest_labels()
    return Design(name, values, find_bit_symbols(values), states, fewest, found.proven, map_sets)

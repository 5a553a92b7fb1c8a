# SPDX-License-Identifier: GPL-3.0-or-later
"""Codebooks as the blocks take them."""

import operator
import os
from typing import Any

import numpy as np

from .. import _native
from ..design.fade_states import shortcut_radii
from ..design.model import MAP_KINDS, NO_MAP, Design
from ..design.squares import count_labels
from ..design.storage import read_design
from ..support.arrays import Ints, Points
from ..support.files import PathLike
from ..support.names import find_name


class Codebook(_native.codebook):
    """A signal set with one kind of maps. load_codebook() makes one.

    Attributes:
        name: the name in the codebook's file.
        maps: "optimized", "paper" or "xor".
        points: (M,) complex, with unit mean energy.
        squares: (maps, M, M) labels. The row is A's symbol and the column is B's.
        singular_fade_states: the values of h_B/h_A at which superposed points coincide.
    """

    def __init__(self, design: Design, maps: str | None, max_bc_size: int | None) -> None:
        maps = next(iter(design.map_sets)) if maps is None else find_name(maps, MAP_KINDS) or maps
        if maps not in design.map_sets:
            raise ValueError(
                f"maps must be one of {', '.join(design.map_sets)} for the codebook "
                f"'{design.name}', not {maps!r}"
            )
        map_set = design.map_sets[maps]
        sizes = count_labels(map_set.squares)
        limit = int(sizes.max()) if max_bc_size is None else operator.index(max_bc_size)
        if limit < sizes.min():
            raise ValueError(
                f"max_bc_size must be at least {sizes.min()} for '{design.name}', not {limit}"
            )
        kept = sizes <= limit
        renumber = np.cumsum(kept) - 1
        served = np.flatnonzero((map_set.state_maps != NO_MAP) & kept[map_set.state_maps])
        table = map_set.tables.get(int(sizes[kept].max()), np.zeros(0, dtype=int))

        self._design = design
        self._max_bc_size = max_bc_size
        self._bc_sets = {n: _frozen(each) for n, each in map_set.bc_sets.items() if n <= limit}
        self.name = design.name
        self.maps = maps
        self.points: Points = _frozen(design.points)
        self.squares: Ints = _frozen(map_set.squares[kept])
        self.singular_fade_states: Points = _frozen(design.states.values)
        super().__init__(
            points=self.points,
            bit_symbols=design.bit_symbols,
            squares=self.squares,
            bc_sets={size: each.tolist() for size, each in self._bc_sets.items()},
            radius=shortcut_radii(design.points)[1],
            default_map=int(renumber[map_set.default_map]),
            states=design.states.values[served],
            weights=design.states.weights[served],
            state_maps=renumber[map_set.state_maps[served]],
            table=renumber[table],
        )

    @property
    def design(self) -> Design:
        """All that the codebook's file holds, with the other kinds of maps."""
        return self._design

    def bc_points(self, index: int) -> Points:
        """The signal set that the relay broadcasts under a map. A label indexes it."""
        if not 0 <= index < len(self.squares):
            raise IndexError(
                f"the map index must be from 0 to {len(self.squares) - 1}, not {index}"
            )
        return self._bc_sets[int(count_labels(self.squares[index]))]

    def __reduce__(self) -> tuple[Any, ...]:
        return Codebook, (self._design, self.maps, self._max_bc_size)

    def __repr__(self) -> str:
        return f"<{self.name} {self.maps}>"  # Short enough for the face of a GRC block.


def load_codebook(
    source: PathLike, maps: str | None = None, max_bc_size: int | None = None
) -> Codebook:
    """Loads a built-in codebook by name, or a file that `gr_pnc design` wrote.

    Args:
        source: "bpsk", "s4", "qpsk", "4pam", "s8", "8psk", "8cross", "16qam" or a path.
        maps: "optimized", "paper" or "xor". The default is the first of these that it holds.
        max_bc_size: leaves out the maps that broadcast on more points than this.
    """
    if not isinstance(source, str | os.PathLike):
        raise TypeError(f"a codebook is given by a built-in name or a path, not by {source!r:.60}")
    return Codebook(read_design(source), maps, max_bc_size)


def _frozen(values: Any) -> Any:
    """A read-only copy: the core keeps its own, so a change here would have no effect."""
    copy = np.array(values)
    copy.flags.writeable = False
    return copy

# SPDX-License-Identifier: GPL-3.0-or-later
"""A codebook as plain data."""

from dataclasses import dataclass, field

import numpy as np

from ..support.arrays import Bools, Ints, Points
from .fade_states import SingularStates

MAP_KINDS = ("optimized", "paper", "xor")  # that the designer makes
# In order of preference: the first that a codebook holds is its default.
STORED_KINDS = ("custom", *MAP_KINDS)
TABULATED = ("custom", "optimized")
NO_MAP = -1


@dataclass(frozen=True)
class MapSet:
    """Squares, and the data of the rule that chooses among them.

    `paper` maps have `state_maps`, those in TABULATED have `tables`, and `xor` needs neither.
    """

    squares: Ints  # (maps, M, M)
    bc_sets: dict[int, Points]  # by size
    default_map: int = 0  # where any map will do; it has the smallest broadcast set
    state_maps: Ints = field(default_factory=lambda: np.zeros(0, dtype=int))  # or NO_MAP
    tables: dict[int, Ints] = field(default_factory=dict)  # by the largest BC size in use


@dataclass(frozen=True)
class Design:
    """All that a codebook file holds."""

    name: str
    points: Points
    bit_symbols: Ints  # the symbol that carries each bit label in a coded burst
    states: SingularStates
    fewest_labels: Ints  # for each state, the size of the smallest square found; 0 if none was
    proven: Bools  # for each state, whether no smaller square exists
    map_sets: dict[str, MapSet]

# SPDX-License-Identifier: GPL-3.0-or-later
"""The log-polar grid over z on which tables of maps are laid out for the core's fade_grid."""

import numpy as np

from ..support.arrays import Ints, Points

GAINS = 127
PHASES = 256
_MIDDLE = GAINS // 2


def centres(radius: float) -> Points:
    """(GAINS, PHASES) fade states, with sizes from 1/radius to radius."""
    sizes = radius ** np.linspace(-1, 1, GAINS)
    return sizes[:, None] * np.exp(2j * np.pi * np.arange(PHASES) / PHASES)


def locate(z: Points, radius: float) -> Ints:
    """The cell of each fade state, counted row by row."""
    rows = np.rint(np.clip(np.log(np.abs(z)) / np.log(radius), -1, 1) * _MIDDLE) + _MIDDLE
    columns = np.rint(np.angle(z) / (2 * np.pi) * PHASES) % PHASES
    return (rows * PHASES + columns).astype(int)

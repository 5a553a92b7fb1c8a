# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of measured channels."""

import numpy as np

from .. import _native
from ..support.arrays import Points
from ..support.files import PathLike

MAX_GAINS = 1 << 25


def load_trace(path: PathLike) -> _native.trace:
    """Loads a .npy file of complex gains, shaped (snapshots, 2) or (snapshots, 2, subcarriers)."""
    return _native.trace(read_gains(path))


def read_gains(path: PathLike) -> Points:
    """The checked gains of a trace file."""
    try:
        gains = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, EOFError, OverflowError) as error:
        raise ValueError(f"{path}: not a NumPy .npy file of numbers ({error})") from None
    if gains.dtype.kind not in "cfiu":
        raise ValueError(f"{path}: a trace holds numbers, not {gains.dtype}")
    if gains.size > MAX_GAINS:
        raise ValueError(f"{path}: {gains.size:,} gains; the limit for a trace is {MAX_GAINS:,}")
    with np.errstate(over="ignore"):
        loaded = np.array(gains, dtype=np.complex64)
    try:
        _native.trace(loaded)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return loaded

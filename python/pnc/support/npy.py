# SPDX-License-Identifier: GPL-3.0-or-later
"""What a .npy file says of itself, so that it can be refused before it is loaded."""

from typing import IO, Any

import numpy as np


def read_npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """The array's shape and type."""
    npy: Any = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    return shape, dtype

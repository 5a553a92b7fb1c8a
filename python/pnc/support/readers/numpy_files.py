# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays of .npy and .npz files."""

import io
import zipfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .limits import Refusal
from .variables import Variable, Variables, unless_numbers

_MAX_MEMBERS = 1024  # One for each square. The header of each has to be unpacked.


def npy_variable(file: IO[bytes]) -> Variable:
    return _variable(lambda: nullcontext(file))


def npz_variables(file: IO[bytes]) -> Variables:
    archive = zipfile.ZipFile(file)
    members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
    if not members:
        raise Refusal("a spreadsheet, or an archive without arrays; save the numbers as CSV")
    if len(members) > _MAX_MEMBERS:
        raise Refusal(f"{len(members):,} arrays; the limit for an .npz file is {_MAX_MEMBERS:,}")
    if any(each.compress_type > zipfile.ZIP_DEFLATED for each in members):
        raise Refusal("its compression is not NumPy's; write it with numpy.savez_compressed")
    return {each.filename[:-4]: _variable(partial(archive.open, each)) for each in members}


def _variable(opener: Callable[[], AbstractContextManager[IO[bytes]]]) -> Variable:
    npy: Any = np.lib.format
    with opener() as file:
        start = io.BytesIO(file.read(1 << 14))
    old = npy.read_magic(start) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(start)
    if min(shape, default=0) < 0:
        raise ValueError("a negative length")

    def load() -> NDArray[Any]:
        with opener() as file:
            file.seek(0)
            return np.asarray(npy.read_array(file))

    return Variable(shape, unless_numbers(dtype), load)

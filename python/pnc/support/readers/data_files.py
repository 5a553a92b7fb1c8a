# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a file of numbers. Its format is told from its content, whatever its name."""

import io
import json
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from ..files import PathLike, decode_text
from .hdf5 import SAVE_AS_V7, hdf5_arrays
from .limits import Budget, Limits
from .matlab import is_version_4, version_4_arrays, version_5_arrays
from .numpy_files import npy_variable, npz_variables
from .octave import is_octave_text, octave_arrays
from .variables import Variable, Variables, damage, gather

_NPY, _ZIP, _MAT, _HDF5 = b"\x93NUMPY", b"PK\x03\x04", b"MATLAB", b"\x89HDF"
SIGNATURES = (_NPY, _ZIP, _MAT, _HDF5, b"# Created by Octave")

Content = Variable | Variables | str  # one array, named arrays, or text


@contextmanager
def open_data(path: PathLike, limits: Limits) -> Iterator[Content]:
    """The arrays can be read until the context ends."""
    with open(path, "rb") as file:
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            yield _content(file, limits)
        else:
            data = file.read(limits.text_bytes + 1)
            limits.check(len(data), limits.text_bytes, "bytes from a pipe")
            yield _content(io.BytesIO(data), limits)


def _content(file: IO[bytes], limits: Limits) -> Content:
    start, budget = file.read(128), Budget(limits)
    file.seek(0)
    with damage():
        if start.startswith(_NPY):
            return npy_variable(file)
        if start.startswith(_ZIP):
            budget.unpack(file.seek(0, io.SEEK_END))
            return npz_variables(file)
        if start[124:] in (b"\0\2IM", b"\2\0MI") or start.startswith((b"MATLAB 7.3 MAT", _HDF5)):
            return gather(hdf5_arrays(file, budget, start.startswith(_MAT)))
        if start[124:] in (b"\0\1IM", b"\1\0MI") or start.startswith(b"MATLAB 5.0 MAT"):
            return gather(version_5_arrays(file, budget))
        if is_version_4(start):
            return gather(version_4_arrays(file, budget))
    if start.startswith(b"Octave-1-"):
        raise ValueError(f"Octave's own binary format; {SAVE_AS_V7}")
    limits.check(file.seek(0, io.SEEK_END), limits.text_bytes, "bytes of text")
    file.seek(0)
    try:
        # A legacy code page can only garble a title: the numbers are ASCII.
        text = decode_text(file.read(), "replace").lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeError as error:
        raise ValueError(f"not readable as text ({error})") from None
    if "\0" in text:
        raise ValueError("a binary file of unknown kind; save it as CSV, .npy, .npz or .mat")
    if is_octave_text(text):
        with damage():
            return gather(octave_arrays(text, budget))
    return text


def parse_json(text: str) -> Any:
    """A list or an object. None if the text is no JSON, but may be a table or MATLAB's list."""
    if not text.lstrip().startswith(("[", "{")):
        return None
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if '"' in text or "{" in text or text.count("[") != text.count("]"):
            raise ValueError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        return None
    except RecursionError:
        raise ValueError("JSON that is nested too deeply") from None

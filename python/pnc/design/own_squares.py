# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's own squares, from an array or a file: JSON, .npy, .mat or text."""

import io
import json
import math
import re
import zlib
from typing import Any

import numpy as np

from ..support.arrays import Ints
from ..support.files import PathLike, decode_text, read_limited
from ..support.npy import read_npy_header
from .signal_sets import MAX_LABELS

MAX_BYTES = 8 << 20
MAX_SQUARES = 1024
_COMMENT = r"%|#(?![A-Z/0]+[!?]|N/A)"  # A spreadsheet's #DIV/0! starts none.


def checked_squares(given: Any, size: int) -> Ints:
    """A stack shaped (squares, size, size), whose labels count from 0 and leave no gaps."""
    try:
        values = np.array(given, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("the squares must be numbers, in rows of equal length") from None
    if not values.size:
        raise ValueError("there are no squares in it")
    if values.ndim == 2 and values.shape[1] == size and len(values) % size == 0:
        values = values.reshape(-1, size, size)  # one below the other
    if values.ndim != 3 or values.shape[1:] != (size, size):
        raise ValueError(
            f"a square for {size} points is {size} by {size}, and these have the shape "
            f"{values.shape}"
        )
    if len(values) > MAX_SQUARES:
        raise ValueError(f"there are {len(values):,} squares, and the limit is {MAX_SQUARES:,}")
    whole = (values == np.floor(values.real)) & (values.real >= 0) & (values.real < 1e6)
    for index, row, column in np.argwhere(~whole)[:1]:
        value = np.real_if_close(values[index, row, column])
        raise ValueError(
            f"square {index + 1}, row {row + 1}, column {column + 1} (counted from 1) holds "
            f"{value:g}, which is no label"
        )
    labels = values.real.astype(int)
    first = min(1, int(labels.min()))  # Places are counted as the labels are.
    return np.array([_checked(each, index, first) for index, each in enumerate(labels)])


def _checked(square: Ints, index: int, first: int) -> Ints:
    for (row, column), label in np.ndenumerate(square):
        for line, across, earlier in (
            ("row", "column", square[row, :column]),
            ("column", "row", square[:row, column]),
        ):
            if label in earlier:
                raise ValueError(
                    f"square {index + first} breaks the exclusive law at row {row + first}, column "
                    f"{column + first} (counted from {first}): its {line} has the label {label} "
                    f"in {across} {earlier.tolist().index(label) + first} already"
                )
    used, labels = np.unique(square, return_inverse=True)
    if len(used) > MAX_LABELS:
        raise ValueError(
            f"square {index + first} has {len(used)} labels; the limit is {MAX_LABELS}"
        )
    return labels.reshape(square.shape)


def read_squares(path: PathLike, size: int) -> Ints:
    data = read_limited(path, MAX_BYTES, "a file of squares")
    try:
        return checked_squares(_parse(data, size), size)
    except RecursionError:
        raise ValueError(f"{path}: JSON that is nested too deeply") from None
    except UnicodeError as error:
        raise ValueError(f"{path}: not readable as text ({error})") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(data: bytes, size: int) -> Any:
    if data.startswith(b"\x93NUMPY"):
        return _parse_npy(data)
    if data.startswith(b"MATLAB"):
        return _parse_mat(data, size)
    text = decode_text(data, errors="replace").lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise ValueError(
            "a binary file or an archive; save the squares as JSON, .npy, .mat or text"
        )
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        if text.lstrip().startswith("{") or text.count("[") != text.count("]"):
            raise ValueError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        return _parse_text(text, size)
    if isinstance(document, dict):
        if "squares" not in document:
            raise ValueError('expected a square, a list of them, or an object with "squares"')
        return document["squares"]
    return document


def _parse_npy(data: bytes) -> Any:
    try:
        shape, dtype = read_npy_header(io.BytesIO(data))
        if dtype.kind not in "biuf" or math.prod(shape) > len(data):
            raise ValueError(f"it says that it holds {dtype} in the shape {shape}")
        return np.load(io.BytesIO(data))
    except (ValueError, EOFError, SyntaxError) as error:
        raise ValueError(f"not a whole .npy file of numbers: {error}") from None


def _parse_mat(data: bytes, size: int) -> Any:
    """MATLAB stacks matrices along the third axis, or in a cell array."""
    from scipy.io import loadmat, whosmat  # Slow to import.
    from scipy.io.matlab import MatReadError

    if data.startswith(b"MATLAB 7.3"):
        raise ValueError("a MATLAB 7.3 file; save it with -v7")
    try:
        found = {
            name: kind
            for name, shape, kind in whosmat(io.BytesIO(data))
            if (kind == "cell" or shape[-2:] == (size, size) or shape[:2] == (size, size))
            and math.prod(shape) <= MAX_SQUARES * size * size
        }
        names = ["squares"] if "squares" in found else list(found)
        if len(names) != 1:
            raise ValueError(
                f"it has {len(names)} variables that could be up to {MAX_SQUARES:,} squares of "
                f"{size} by {size}; name the right one 'squares'"
            )
        values = loadmat(io.BytesIO(data), variable_names=names)[names[0]]
    except (MatReadError, OSError, TypeError, IndexError, KeyError, zlib.error) as error:
        raise ValueError(f"a damaged MATLAB file: {error}") from None
    if found[names[0]] == "cell":
        return list(values.ravel(order="F"))
    stacked = values.ndim == 3 and values.shape[:2] == (size, size)
    return np.moveaxis(values, 2, 0) if stacked else values


def _parse_text(text: str, size: int) -> list[list[float]]:
    """A row on each line, or MATLAB's rows that end in semicolons."""
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        line = re.split(_COMMENT, line)[0].rpartition("=")[2]
        cells = [cell for cell in re.split(r"""[\s,;\[\]"']+""", line) if cell]
        try:
            values = [float(cell) for cell in cells]
        except ValueError:
            raise ValueError(
                f"line {number}: expected labels only, not {line.strip()!r:.40}"
            ) from None
        if len(values) % size:
            raise ValueError(f"line {number} has {len(values)} labels, and a row needs {size}")
        rows += [values[start : start + size] for start in range(0, len(values), size)]
    return rows

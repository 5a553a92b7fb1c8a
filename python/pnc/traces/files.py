# SPDX-License-Identifier: GPL-3.0-or-later
"""The array of numbers in a trace's file. No size is trusted before it has been checked."""

import io
import math
import os
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..support.files import PathLike
from ..support.npy import read_npy_header
from .tables import MAX_TEXT, read_table

MAX_GAINS = 1 << 25
MAX_UNPACKED = 16 * MAX_GAINS + (1 << 20)
SUFFIXES = (".npy", ".npz", ".mat", ".csv", ".tsv", ".txt")

_NPY, _ZIP, _MAT = b"\x93NUMPY", b"PK\x03\x04", b"MATLAB"
_SAVE = "in MATLAB or Octave, write the array H with save('trace.mat', 'H', '-v7')"


@dataclass(frozen=True)
class Stored:
    """`axes` is set where the file names them, and `remarks` say what was taken from it."""

    values: NDArray[Any]
    remarks: Sequence[str] = ()
    axes: Sequence[str] | None = None


@dataclass(frozen=True)
class _Variable:
    shape: tuple[int, ...]
    kind: str  # "" for numbers
    load: Callable[[], NDArray[Any]]

    def read(self) -> NDArray[Any]:
        if self.kind:
            raise ValueError(f"a trace holds numbers, not {self.kind}")
        if (size := math.prod(self.shape)) > MAX_GAINS:
            raise ValueError(f"{size:,} gains; the limit for a trace is {MAX_GAINS:,}")
        with _damage():
            values = self.load()
        if values.dtype.names:
            return _joined(*(values[name] for name in sorted(values.dtype.names, key=_imaginary)))
        return values.astype(np.complex64 if values.dtype.kind == "c" else np.float32, copy=False)


def is_trace_file(path: PathLike) -> bool:
    """By its start if that tells, and by its name otherwise."""
    start = b""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            start = file.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    named = Path(path).suffix.lower() in SUFFIXES
    return start.startswith((_NPY, _ZIP, _MAT)) or (named and not start.startswith(b"{"))


def read_stored(path: PathLike, variable: str | None) -> Stored:
    """The format is told from the content, whatever the file's name."""
    with open(path, "rb") as file, np.errstate(over="ignore"):
        start = file.read(128)
        if start.startswith(_ZIP):
            return _choose(_npz_variables(file), variable)
        if start.startswith((b"MATLAB 7.3", b"\x89HDF", b"# Created by Octave")):
            raise ValueError(f"HDF5, MATLAB 7.3 and Octave text files cannot be read; {_SAVE}")
        if start.startswith(_MAT) or start[124:] in (b"\0\1IM", b"\1\0MI"):
            return _choose(_mat_variables(file, "<" if start.endswith(b"IM") else ">"), variable)
        if variable is not None:
            raise ValueError("only .npz and .mat files have variables to choose from")
        if start.startswith(_NPY):
            return Stored(_npy_variable(lambda: open(path, "rb")).read())
        return Stored(*read_table(start + file.read(MAX_TEXT)))


@contextmanager
def _damage() -> Iterator[None]:
    """NumPy, SciPy and zipfile raise errors of many kinds on a broken file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except MemoryError:
        raise
    except Exception as error:
        raise ValueError(f"the file is damaged or cut short ({str(error)[:200]})") from None


def _npy_variable(opener: Callable[[], IO[bytes]]) -> _Variable:
    npy: Any = np.lib.format
    with _damage(), opener() as file:
        shape, dtype = read_npy_header(io.BytesIO(file.read(1 << 14)))

    def load() -> NDArray[Any]:
        with opener() as file:
            return np.asarray(npy.read_array(file))

    pair = dtype.names and _are_parts(dtype.names) and all(dtype[i].kind in "fi" for i in (0, 1))
    numbers = (pair or dtype.kind in "cfiu") and dtype.itemsize <= 32
    return _Variable(shape, "" if numbers else str(dtype)[:60], load)


def _npz_variables(file: IO[bytes]) -> dict[str, _Variable]:
    _check_unpacked(os.fstat(file.fileno()).st_size)
    with _damage():
        archive = zipfile.ZipFile(file)
    members = [each for each in archive.infolist() if each.filename.endswith(".npy")]
    if not 0 < len(members) <= 1000:
        raise ValueError(f"an .npz file holds 1 to 1,000 arrays, and this archive {len(members)}")
    if any(each.compress_type > zipfile.ZIP_DEFLATED for each in members):
        raise ValueError("its compression is not NumPy's; write it with numpy.savez_compressed")
    return {each.filename[:-4]: _npy_variable(partial(archive.open, each)) for each in members}


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED:
        raise ValueError(f"too large; the limit for a trace is {MAX_UNPACKED:,} bytes unpacked")


def _unpacked_sizes(file: IO[bytes], order: str) -> Iterator[int]:
    """Of a MAT-file, piece by piece: SciPy would unpack whatever a variable claims."""
    file.seek(128)
    with _damage():
        while tag := file.read(8):
            kind, left = struct.unpack(order + "II", tag)
            end, stream = file.tell() + left, zlib.decompressobj()
            yield 1024 + (0 if kind == 15 else left)
            while kind == 15 and not stream.eof and (piece := file.read(min(left, 1 << 13))):
                left -= len(piece)
                yield len(stream.decompress(piece))
            file.seek(end)


def _mat_variables(file: IO[bytes], order: str) -> dict[str, _Variable]:
    from scipy.io import loadmat, whosmat  # Slow to import.

    def load(name: str) -> NDArray[Any]:
        return np.asarray(loadmat(file, variable_names=[name])[name])

    total = 0
    for size in _unpacked_sizes(file, order):
        total += size
        _check_unpacked(total)
    with _damage():
        listed = whosmat(file)
    variables: dict[str, _Variable] = {}
    for name, shape, kind in listed:
        numbers = re.fullmatch(r"double|single|u?int\d+", kind)
        other = "" if numbers else f"a {kind} array; {_SAVE}"
        variables.setdefault(name, _Variable(shape, other, partial(load, name)))
    return variables


def _imaginary(name: str) -> bool:
    return bool(re.search(r"^im|im(ag)?$|^[iq]$|_[iq]$", name, re.IGNORECASE))


def _are_parts(names: Sequence[str]) -> bool:
    """Whether these are such as h_re and h_im, or real and imag."""
    real = [name for name in names if re.search(r"^re|re(al)?$|^r$|_r$", name, re.IGNORECASE)]
    return len(names) == 2 and len(real) == 1 and sum(map(_imaginary, names)) == 1


def _joined(real: NDArray[Any], imaginary: NDArray[Any]) -> NDArray[Any]:
    if np.iscomplexobj(real) or np.iscomplexobj(imaginary):
        raise ValueError("the real and imaginary parts are themselves complex")
    values = real.astype(np.complex64)
    values.imag = imaginary
    return values


def _choose(variables: dict[str, _Variable], wanted: str | None) -> Stored:
    """One variable, or two that are the two parts or the two links."""
    if wanted is None:
        names = [name for name, each in variables.items() if not each.kind] or list(variables)
        names = [n for n in names if sum(size > 1 for size in variables[n].shape) > 1] or names
        clear = len(names) == 1 or _are_parts(names)
    else:
        names = [wanted] if wanted in variables else [name.strip() for name in wanted.split(",")]
        clear = len(names) <= 2 and all(name in variables for name in names)
    if not clear:
        listed = ", ".join(f"{n[:40]!r} {each.shape}" for n, each in list(variables.items())[:12])
        raise ValueError(
            ("" if wanted is None else f"no variable {wanted!r}; ")
            + f"it holds {listed or 'nothing'}; name one with --trace-variable, or A's and B's"
        )
    if len(names) == 1:
        return Stored(variables[names[0]].read(), [f"variable {names[0]!r}"])
    first, second = (variables[name] for name in names)
    if first.shape != second.shape:
        raise ValueError(f"the variables differ in shape: {first.shape} and {second.shape}")
    if _are_parts(names):
        real, imaginary = sorted(names, key=_imaginary)
        values = _joined(variables[real].read(), variables[imaginary].read())
        return Stored(values, [f"variables {real!r} + j {imaginary!r}"])
    if 2 * math.prod(first.shape) > MAX_GAINS:
        raise ValueError(f"too many gains; the limit for a trace is {MAX_GAINS:,}")
    links = [np.atleast_1d(each.read().squeeze()) for each in (first, second)]
    return Stored(np.stack(links, axis=1), [f"variables {names[0]!r} for A and {names[1]!r} for B"])

# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays of MAT-files up to version 7.

SciPy unpacks a whole variable at once, and believes the sizes of its cells and fields. So from
version 5 on, which brought those, the file is walked here and only the wanted array is kept.
"""

import math
import os
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .limits import MAX_LINE, Budget
from .variables import BOOLEANS, Found, Place, Shape, Variable, joined

_MATRIX, _COMPRESSED = 14, 15
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_CELL, _STRUCT, _NUMERIC, _OPAQUE = 1, 2, range(6, 16), 17
_OTHER_CLASSES = {4: "text", 5: "a sparse matrix"}
_COMPLEX, _LOGICAL = 0x800, 0x200
_PIECE = 1 << 16


def is_version_4(start: bytes) -> bool:
    """It has no signature, but begins with a type, two lengths, a flag and a name's length."""
    headers = [struct.unpack(f"{order}5I", start[:20].ljust(20, b"\xff")) for order in "<>"]
    return any(kind < 1053 and flag < 2 and 1 < name < 256 for kind, _, _, flag, name in headers)


def version_4_arrays(file: IO[bytes], budget: Budget) -> Iterator[Found]:
    from scipy.io import loadmat, whosmat  # Slow to import.

    def load(name: str) -> NDArray[Any]:
        return np.asarray(loadmat(file, variable_names=[name])[name])

    budget.unpack(file.seek(0, os.SEEK_END))
    for name, shape, kind in whosmat(file):
        other = "" if kind == "double" else f"a {kind} array"
        yield Place().field(name), Variable(tuple(map(int, shape)), other, partial(load, name))


def version_5_arrays(file: IO[bytes], budget: Budget) -> Iterator[Found]:
    file.seek(126)
    order = "<" if file.read(2) == b"IM" else ">"
    start, length = 128, file.seek(0, os.SEEK_END)
    while start < length:
        file.seek(start)
        kind, size = struct.unpack(order + "II", file.read(8))
        end = start + 8 + size
        if end > length:
            raise EOFError("a variable ends after the file")
        budget.expect(1)
        packed = kind == _COMPRESSED
        stream = _Stream(file, order, start + 8 if packed else start, end, packed, budget)
        yield from _arrays(stream, None, budget)
        stream.rewind()
        start = end


class _Stream:
    """One variable's bytes. They are unpacked piece by piece, and only as far as they are read."""

    def __init__(
        self, file: IO[bytes], order: str, start: int, end: int, packed: bool, budget: Budget
    ) -> None:
        self.order, self.position = order, 0
        self._file, self._start, self._end = file, start, end
        self._packed, self._budget = packed, budget
        self._counted, self._verified = 0, not packed
        self.rewind()

    def rewind(self) -> None:
        self._pieces, self._piece, self._piece_start = self._unpack(), b"", 0

    def _unpack(self) -> Iterator[bytes]:
        unpacker, done = zlib.decompressobj(), 0
        for offset in range(self._start, self._end, _PIECE):
            self._file.seek(offset)
            data = self._file.read(min(_PIECE, self._end - offset))
            while piece := unpacker.decompress(data, _PIECE):
                data, done = unpacker.unconsumed_tail, done + len(piece)
                self._budget.unpack(max(0, done - self._counted))
                self._counted = max(done, self._counted)
                yield piece

    def verify(self) -> None:
        """The checksum comes at the very end."""
        if not self._verified:
            for _ in self._unpack():
                pass
            self._verified = True

    def read(self, size: int) -> bytes | bytearray:
        start, self.position = self.position, self.position + size
        if not self._packed:
            self._file.seek(self._start + start)
            return self._file.read(size)
        if start < self._piece_start:
            self.rewind()
        data = bytearray()
        while True:
            offset = start + len(data) - self._piece_start
            data += self._piece[offset : offset + size - len(data)]
            if len(data) == size:
                return data
            self._piece_start += len(self._piece)
            self._piece = next(self._pieces, b"")
            if not self._piece:
                raise EOFError("a variable ends early")

    def element(self, most: int = MAX_LINE) -> NDArray[Any]:
        """The next list of at most so many numbers, or characters."""
        tag = self.read(8)
        kind, size = struct.unpack(self.order + "II", tag)
        short = kind >> 16  # Up to four bytes may share the tag.
        dtype = np.dtype(self.order + _TYPES.get(kind & 0xFFFF, "u1"))
        if short:
            return np.frombuffer(tag[4 : 4 + short], dtype)
        if size > most * dtype.itemsize:
            raise ValueError("an array is longer than its shape")
        data = self.read(size)
        self.position += -size % 8
        return np.frombuffer(data, dtype)


def _arrays(stream: _Stream, place: Place | None, budget: Budget) -> Iterator[Found]:
    """What the next matrix holds. Without a place it is a variable, and has a name."""
    kind, size = struct.unpack(stream.order + "II", stream.read(8))
    if kind != _MATRIX:
        stream.verify()
        raise ValueError("no array stands where one should")
    if not size:
        return
    end = stream.position + size
    flags = int(stream.element()[0])
    matrix_class = flags & 0xFF
    shape = () if matrix_class == _OPAQUE else tuple(map(int, stream.element(64)))
    if min(shape, default=0) < 0:
        raise ValueError("a negative length")
    name = stream.element().tobytes().decode(errors="replace")
    if place is None and not name:  # MATLAB's own records of objects
        return
    place = place or Place().field(name)
    if matrix_class in (_CELL, _STRUCT):
        for inner in _contents(stream, place, shape, matrix_class, budget):
            yield from _arrays(stream, inner, budget)
    elif matrix_class in _NUMERIC:
        load = partial(_numbers, stream, stream.position, shape, bool(flags & _COMPLEX))
        yield place, Variable(shape, BOOLEANS if flags & _LOGICAL else "", load, paged=True)
    else:
        yield place, Variable(shape, _OTHER_CLASSES.get(matrix_class, "an object"))
    stream.position = end


def _contents(
    stream: _Stream, place: Place, shape: Shape, matrix_class: int, budget: Budget
) -> Iterator[Place]:
    budget.expect(math.prod(shape), place.depth)
    if matrix_class == _CELL:
        return place.elements(shape)
    width, names = max(1, int(stream.element()[0])), stream.element().tobytes()
    fields = [names[i : i + width].split(b"\0")[0] for i in range(0, len(names), width)]
    budget.expect(math.prod(shape) * len(fields))
    elements = place.elements(shape) if math.prod(shape) != 1 else [place]
    return (each.field(name.decode(errors="replace")) for each in elements for name in fields)


def _numbers(stream: _Stream, position: int, shape: Shape, is_complex: bool) -> NDArray[Any]:
    stream.verify()
    stream.position = position
    values = stream.element(math.prod(shape))
    if is_complex:
        values = joined(values, stream.element(math.prod(shape)))
    return values.reshape(shape, order="F")

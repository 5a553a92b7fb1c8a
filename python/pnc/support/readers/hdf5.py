# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays of HDF5 files, which MAT-files of version 7.3 are."""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .limits import Budget, Refusal
from .variables import BOOLEANS, Found, Place, Variable, unless_numbers

SAVE_AS_V7 = "in MATLAB or Octave, write the array H with save('data.mat', 'H', '-v7')"
_USUAL_CHUNK = 1 << 22  # bytes; MATLAB's have 64 KiB, and h5py's at most 1 MiB


def hdf5_arrays(file: IO[bytes], budget: Budget, from_matlab: bool) -> Iterator[Found]:
    try:
        import h5py  # Optional.
    except ImportError:
        raise Refusal(
            f"MATLAB 7.3 and HDF5 files need h5py: apt install python3-h5py, or {SAVE_AS_V7}"
        ) from None

    def shape_of(dataset: Any) -> tuple[int, ...]:
        """MATLAB writes its axes in reverse."""
        shape = (0,) if dataset.shape is None else tuple(dataset.shape)
        return shape[::-1] if from_matlab else shape

    def load(dataset: Any) -> NDArray[Any]:
        values = _read(dataset, budget)
        return values.T if from_matlab else values

    def is_cell_array(node: Any) -> bool:
        return isinstance(node, h5py.Dataset) and h5py.check_dtype(ref=node.dtype) is not None

    def cells(dataset: Any, place: Place) -> Iterator[tuple[Any, Place]]:
        budget.expect(math.prod(shape_of(dataset)), place.depth)
        targets = (root[reference] for reference in _read(dataset, budget).flat)
        return zip(targets, place.elements(shape_of(dataset)))

    def fields(group: Any, place: Place) -> Iterator[tuple[Any, Place]]:
        budget.expect(len(group), place.depth)
        for name in group:
            # Links may lead to other files, and #refs# holds the contents of the cells.
            if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
                continue
            node = group[name]
            if place.name and is_cell_array(node) and not _matlab_class(node):  # a struct array
                yield from ((each, inner.field(name)) for each, inner in cells(node, place))
            else:
                yield node, place.field(name)

    def arrays(node: Any, place: Place) -> Iterator[Found]:
        kind = _matlab_class(node)
        if "OCTAVE_NEW_FORMAT" in node.attrs:
            raise Refusal(f"Octave's own kind of HDF5; {SAVE_AS_V7}")
        if "MATLAB_empty" in node.attrs:
            yield place, Variable((0, 0))
        elif is_cell_array(node) or (isinstance(node, h5py.Group) and kind in ("", "struct")):
            for inner in (cells if is_cell_array(node) else fields)(node, place):
                yield from arrays(*inner)
        elif isinstance(node, h5py.Dataset):
            other = unless_numbers(node.dtype)
            if not re.fullmatch(r"|double|single|u?int\d+", kind):
                other = BOOLEANS if kind == "logical" and not other else f"a {kind} array"
            yield place, Variable(shape_of(node), other, partial(load, node), paged=from_matlab)
        else:
            yield place, Variable((), "a sparse matrix or an object")

    try:
        root = h5py.File(file, "r")
    except OSError as error:
        raise Refusal(f"the file is damaged or cut short ({error}); {SAVE_AS_V7}") from None
    yield from arrays(root, Place())


def _matlab_class(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return (kind.decode(errors="replace") if isinstance(kind, bytes) else str(kind))[:40]


def _read(dataset: Any, budget: Budget) -> NDArray[Any]:
    """A chunk is unpacked whole, however little of it belongs to the array."""
    if dataset.external or dataset.is_virtual:
        raise Refusal("its numbers lie in other files")
    if dataset.chunks:
        count = math.prod(-(-length // step) for length, step in zip(dataset.shape, dataset.chunks))
        chunk = math.prod(dataset.chunks) * dataset.dtype.itemsize
        budget.limits.check(chunk, max(16 * budget.limits.numbers, _USUAL_CHUNK), "bytes a chunk")
        budget.unpack(count * chunk)
        if dataset.id.get_storage_size() > count * (2 * chunk + 256):
            raise ValueError("its chunks hold more than they should")
    return np.asarray(dataset[()])

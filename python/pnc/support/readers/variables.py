# SPDX-License-Identifier: GPL-3.0-or-later
"""The named arrays of a file, which are known by their shapes before any is unpacked."""

import math
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .limits import Limits, Refusal

BOOLEANS = "booleans"
Shape = tuple[int, ...]


@dataclass(frozen=True)
class Variable:
    shape: Shape
    other: str = ""  # what it holds, if not numbers
    load: Callable[[], NDArray[Any]] = lambda: np.zeros(0)
    paged: bool = False  # MATLAB stacks matrices along the third axis, and NumPy along the first.
    members: Mapping[str, "Variable"] = field(default_factory=dict)  # the cells that it joins

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def long_axes(self) -> Shape:
        return tuple(length for length in self.shape if length != 1)

    def read(self, limits: Limits, booleans: bool = False) -> NDArray[Any]:
        if self.other and not (booleans and self.other == BOOLEANS):
            raise ValueError(f"the array holds {self.other}, not numbers")
        limits.check(self.size, limits.numbers, f"numbers, and the shape is {self.shape}")
        with damage():
            values = self.load()
        if names := values.dtype.names:
            return joined(*(values[name] for name in sorted(names, key=is_imaginary)))
        return values


Variables = dict[str, Variable]


@dataclass(frozen=True)
class Place:
    """Where an array lies among structs and cells."""

    name: str = ""  # as in log{3}.csi
    family: str = ""  # the name without indices, as in log.csi
    index: Shape = ()  # along the long axes of the cell and struct arrays around it
    lengths: Shape = ()  # of those axes
    depth: int = 0

    def field(self, name: str) -> "Place":
        step = f".{name}" if self.name else name
        return Place(self.name + step, self.family + step, self.index, self.lengths, self.depth + 1)

    def elements(self, shape: Shape) -> Iterator["Place"]:
        """Column by column and counted from 1, as in MATLAB."""
        long = tuple(length for length in shape if length != 1)
        for number in range(math.prod(shape)):
            index = self.index + tuple(map(int, np.unravel_index(number, long, order="F")))
            name = f"{self.name}{{{number + 1}}}"
            yield Place(name, self.family, index, self.lengths + long, self.depth + 1)


Found = tuple[Place, Variable]


def gather(found: Iterable[Found]) -> Variables:
    """Joins the cells of a cell array, and each field of a struct array, into one variable."""
    families: dict[str, list[Found]] = {}
    for place, variable in found:
        families.setdefault(place.family, []).append((place, variable))
    return {name: _stacked(family) for name, family in families.items()}


def _stacked(family: list[Found]) -> Variable:
    """The cells' own axes come first. A list of cells may have empty ones, or text, to skip."""
    members = {_plain(place.name): variable for place, variable in family}
    filled = [each for each in family if each[1].size and each[1].other in ("", BOOLEANS)]
    place, first = (filled or family)[0]
    if len(filled) < 2 or not place.lengths:
        return Variable(first.shape, first.other, first.load, first.paged, members)
    complete = len(filled) == math.prod(place.lengths)
    alike = all((at.lengths, x.long_axes) == (place.lengths, first.long_axes) for at, x in filled)
    if not alike or (not complete and len(place.lengths) > 1):
        other = f"cells of several shapes, such as {place.name} {first.shape}"
        return Variable((len(filled),), other, members=members)

    def load() -> NDArray[Any]:
        stack = np.stack([each.load().reshape(first.long_axes) for _, each in filled])
        if not complete:
            return stack
        order = sorted(range(len(filled)), key=lambda number: filled[number][0].index)
        return stack[order].reshape(place.lengths + first.long_axes)

    shape = (place.lengths if complete else (len(filled),)) + first.long_axes
    return Variable(shape, first.other, load, members=members)


def _plain(name: str) -> str:
    """s(2).h and s{2}.h are the same, s(:).h is s.h, and so is s/h."""
    name = re.sub(r"[({]:[)}]", "", name.strip().strip("/")).replace("/", ".")
    return name.replace("(", "{").replace(")", "}")


def find(variables: Variables, name: str) -> Variable | None:
    """By a whole name, by that of one cell, or by a field's name that only one struct has."""
    if name in variables:
        return variables[name]
    name = _plain(name)
    for matches in (
        [each for key, each in variables.items() if key == name],
        [
            member
            for each in variables.values()
            for key, member in each.members.items()
            if name in (key, key.replace("{1}.", "."))
        ],
        [each for key, each in variables.items() if key.endswith(f".{name}")],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


def pick(variables: Variables, name: str, fit: Callable[[Variable], int]) -> Variable:
    """The variable of this name, or else the one that fits best. A fit of 0 is none."""
    if named := find({key.lower(): each for key, each in variables.items()}, name):
        return named

    def merit(key: str) -> tuple[int, ...]:
        each = variables[key]
        fits = fit(each) if each.other in ("", BOOLEANS) else 0
        return ("." not in key, fits, not each.other) if fits else ()

    best = max(map(merit, variables), default=())
    keys = [key for key in variables if merit(key) == best]
    if len(keys) != 1:
        advice = f"name the right one '{name}'" if best else f"none has the shape of the {name}"
        raise ValueError(f"it holds {listing(variables)}; {advice}")
    return variables[keys[0]]


def listing(variables: Variables) -> str:
    largest = sorted(variables, key=lambda name: -variables[name].size)[:12]
    return ", ".join(f"{name[:40]!r} {variables[name].shape}" for name in largest) or "nothing"


def is_imaginary(name: str) -> bool:
    return bool(re.search(r"(^|\.)im|im(ag)?$|(^|[._])[iq]$", name, re.IGNORECASE))


def are_parts(names: Sequence[str]) -> bool:
    """Whether these are such as h_re and h_im, or real and imag."""
    fields = [name.rpartition(".")[2] for name in names]
    real = [name for name in fields if re.search(r"^re|re(al)?$|^r$|_r$", name, re.IGNORECASE)]
    return len(names) == 2 and len(real) == 1 and sum(map(is_imaginary, fields)) == 1


def unless_numbers(dtype: np.dtype[Any]) -> str:
    """What a type holds, or "" for numbers and for pairs of a real and an imaginary part."""
    pair = dtype.names and are_parts(dtype.names) and all(dtype[i].kind in "fiu" for i in (0, 1))
    if (pair or dtype.kind in "cfiu") and dtype.itemsize <= 32:
        return ""
    return BOOLEANS if dtype.kind == "b" else str(dtype)[:60]


def joined(real: NDArray[Any], imaginary: NDArray[Any]) -> NDArray[Any]:
    if np.iscomplexobj(real) or np.iscomplexobj(imaginary):
        raise Refusal("the real and imaginary parts are themselves complex")
    if real.shape != imaginary.shape:
        raise Refusal(f"the parts differ in shape: {real.shape} and {imaginary.shape}")
    values = real.astype(np.result_type(real.dtype, imaginary.dtype, np.complex64))
    values.imag = imaginary
    return values


@contextmanager
def damage() -> Iterator[None]:
    """The libraries raise errors of many kinds on a broken file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (MemoryError, Refusal):
        raise
    except Exception as error:
        raise ValueError(f"the file is damaged or cut short ({str(error)[:200]})") from None

# SPDX-License-Identifier: GPL-3.0-or-later
"""The arrays of the text that Octave's save writes by default."""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .limits import Budget
from .variables import BOOLEANS, Found, Place, Shape, Variable, joined

_RECORD = re.compile(r"^[#%] name: *(.*?)\r?\n[#%] type: *(?:global )?(.*?)\r?$", re.MULTILINE)
_KEYWORD = re.compile(r"^[#%] *(\w*):?(.*)", re.MULTILINE)
_NUMERIC = re.compile(r"bool|(float |bool |u?int\d+ )?(complex )?(scalar|matrix)")

_Record = tuple[str, str, str]  # a name, a type, and the text up to the next name


def is_octave_text(text: str) -> bool:
    return bool(_RECORD.search(text[:1000]))


def octave_arrays(text: str, budget: Budget) -> Iterator[Found]:
    budget.expect(text.count(" name:"))
    parts = _RECORD.split(text)
    records = zip(parts[1::3], parts[2::3], parts[3::3])
    for record in records:
        yield from _arrays(record, records, Place().field(record[0]), budget)


def _arrays(
    record: _Record, rest: Iterator[_Record], place: Place, budget: Budget
) -> Iterator[Found]:
    """The contents of a cell array or a struct are the records that follow it."""
    _, kind, text = record
    budget.expect(0, place.depth)
    shape, keywords, body = _parse(text)
    if kind == "cell":
        for inner in place.elements(shape):
            yield from _arrays(_next(rest), rest, inner, budget)
    elif kind in ("scalar struct", "struct"):
        for _ in range(int(keywords["length"])):
            field = _next(rest)
            if kind == "scalar struct":
                yield from _arrays(field, rest, place.field(field[0]), budget)
            else:  # Each field is a cell array.
                for inner in place.elements(_parse(field[2])[0]):
                    yield from _arrays(_next(rest), rest, inner.field(field[0]), budget)
    elif kind in ("range", "double_range"):
        base, limit, step = map(float, body.split()[:3])
        count = max(0, math.floor((limit - base) / step + 1e-9) + 1)
        yield place, Variable((1, count), "", lambda: base + step * np.arange(count)[None])
    elif _NUMERIC.fullmatch(kind):
        load = partial(_numbers, body, shape, "complex" in kind, "ndims" in keywords)
        yield place, Variable(shape, BOOLEANS if "bool" in kind else "", load, paged=True)
    else:
        yield place, Variable(shape, f"a {kind[:40]}")


def _next(records: Iterator[_Record]) -> _Record:
    for record in records:
        return record
    raise EOFError("a cell or a field is missing")


def _parse(text: str) -> tuple[Shape, dict[str, str], str]:
    """A record's shape, keywords and numbers."""
    keywords, body = dict(_KEYWORD.findall(text)), _KEYWORD.sub("", text)
    if "ndims" in keywords:
        lengths, _, body = body.lstrip().partition("\n")
    else:
        lengths = f"{keywords.get('rows', 1)} {keywords.get('columns', 1)}"
    shape = tuple(map(int, lengths.split()))
    if not 0 < len(shape) <= 32 or min(shape) < 0:
        raise ValueError("an impossible shape")
    return shape, keywords, body


def _numbers(body: str, shape: Shape, is_complex: bool, by_columns: bool) -> NDArray[Any]:
    words = re.finditer(r"[^\s(),]+", body.replace("NA", "NaN"))
    values = np.fromiter((float(word[0]) for word in words), float)
    if is_complex:
        values = joined(values[::2], values[1::2])
    return values.reshape(shape, order="F" if by_columns else "C")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Traces in CSV files, as NumPy, pandas, MATLAB and spreadsheets write them."""

import csv
import re
from array import array
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.files import decode_text

MAX_TEXT, _MAX_LINE = 1 << 25, 1 << 20
Table = tuple[NDArray[Any], list[str], list[str] | None]  # values, remarks and axes

_COUNTERS = {
    "snapshot": r"snapshot|packet|frame|time|timestamp|t",
    "link": r"link|antenna|ant|rx|tx|node",
    "subcarrier": r"subcarrier|carrier|sc|bin|tone|k|freq|frequency|f",
    "index": r"|index|idx|id|n|no|unnamed",
}
_WORDS = {
    "re": {"re", "real", "i"},
    "im": {"im", "imag", "imaginary", "q"},
    "polar": {"abs", "mag", "magnitude", "amp", "amplitude", "phase", "angle", "arg", "db"},
}


def read_table(data: bytes) -> Table:
    """A row is a snapshot, unless columns count the links or the subcarriers."""
    if len(data) > MAX_TEXT:
        raise ValueError(f"too large; the limit for a trace in text is {MAX_TEXT:,} bytes")
    header, table, is_complex = _cells(decode_text(data, "replace"))
    values = table if is_complex else table.real
    if not header:
        return values, [], None
    roles = [_role(name) for name in header]
    if "polar" in roles:
        raise ValueError(f"column {header[roles.index('polar')]!r}: give re and im, not polar form")
    real, imaginary, plain = (
        [i for i, role in enumerate(roles) if role == wanted] for wanted in ("re", "im", "")
    )
    skipped = [i for i, role in enumerate(roles) if role == "index"]
    if real or imaginary:
        if len(real) != len(imaginary) or table[:, real + imaginary].imag.any():
            raise ValueError("the header's real and imaginary columns do not make pairs")
        gains, skipped = table.real[:, real] + 1j * table.real[:, imaginary], skipped + plain
    else:
        gains = values[:, plain]
    counted = "link" in roles or "subcarrier" in roles
    skipped += [i for i, role in enumerate(roles) if role == "snapshot" and not counted]
    remarks = [f"column {header[i][:40]!r} left out" for i in skipped[:8]]
    if not counted:
        return gains, remarks, None
    return _gathered(table.real, roles, gains), remarks, ["snapshot", "subcarrier", "link"]


def _role(name: str) -> str:
    words = re.findall(r"[a-z]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower())
    for role, known in _WORDS.items():
        if known.intersection(words):
            return role
    bare = re.sub(r"\(.*|\[.*|: 0$|[\s_-](index|idx|id|no|s|ms|hz)$|[\s_-]", "", name.lower())
    return next((role for role, form in _COUNTERS.items() if re.fullmatch(form, bare)), "")


def _gathered(table: NDArray[Any], roles: list[str], gains: NDArray[Any]) -> NDArray[Any]:
    """Puts each row where its counters say."""
    places, shape = [], []
    for axis in ("snapshot", "subcarrier", "link"):
        columns = table[:, [i for i, role in enumerate(roles) if role == axis]]
        keys = np.column_stack([np.zeros(len(table)), columns])
        distinct, place = np.unique(keys, axis=0, return_inverse=True)
        places.append(place.ravel())
        shape.append(len(distinct))
    complete = shape[0] * shape[1] * shape[2] == len(table)
    if not complete or len(np.unique(np.ravel_multi_index(places, shape))) != len(table):
        raise ValueError(
            f"{len(table):,} rows are not one for each of {shape[0]} snapshots, "
            f"{shape[1]} subcarriers and {shape[2]} links"
        )
    ordered = gains[np.lexsort(places[::-1])].reshape(*shape, -1)
    if "subcarrier" not in roles:  # The columns are the subcarriers.
        return ordered[:, 0].swapaxes(1, 2)
    return ordered.reshape(shape[0], shape[1], -1)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, found in enumerate(re.finditer(r"([^\r\n]*)(?:\r*\n|\r|$)", text), 1):
        if len(found[1]) > _MAX_LINE:
            raise ValueError(f"line {number} is longer than the limit of {_MAX_LINE:,} characters")
        if found[1].strip(' \t,;|"\x1a\xa0'):
            yield number, found[1]


def _split(line: str, mark: str) -> list[str]:
    if mark == " ":
        return re.sub(r"(?<=\d) ([+-]) (?=[\d.])", r"\1", line).split()
    try:
        cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    except csv.Error:
        return [line]
    while cells and not cells[-1].strip():
        cells.pop()
    return [cell.strip() for cell in cells]


def _number(cell: str) -> complex | None:
    if "_" in cell:
        return None
    try:
        return complex(cell)
    except ValueError:
        cell = re.sub(r"\s|^'", "", cell).replace("\u2212", "-").replace("+-", "-")
        cell = re.sub(r"(?<=\d)\*?[iI](?=\)?$)", "j", cell)
    try:
        return complex(cell if "." in cell else cell.replace(",", "."))
    except ValueError:
        return None


def _cells(text: str) -> tuple[list[str], NDArray[Any], bool]:
    """The header, the numbers, and whether any is written as a complex one."""
    sample = [line for _, line in islice(_lines(text), 20) if line.lstrip()[0] not in "#%"]
    mark = next((m for m in ";\t|," if 2 * sum(m in line for line in sample) > len(sample)), " ")
    header: list[str] = []
    values, width, is_complex = array("d"), 0, False
    for count, (number, line) in enumerate(_lines(text)):
        comment = line.lstrip()[0] in "#%"
        cells = _split(line.lstrip("#% "), mark)
        row = [_number(cell) for cell in cells]
        if not width:
            # pandas numbers the columns that have no names.
            named = cells[1:] if cells[:1] == [""] else cells
            if len(named) > 1 and named == list(map(str, range(len(named)))) and not header:
                header = [cell and f"h{cell}" for cell in cells]
                continue
            words = sum(x is None or cell in "jJ" for x, cell in zip(row, cells, strict=True))
            if comment or words == len(cells) or (words and not re.match(r"\W*\d", line)):
                if count > 100:
                    break
                header = cells if len(cells) > 1 or not header else header
                continue
            width = len(cells)
        elif comment or cells == header:
            continue
        if len(cells) != width:
            raise ValueError(f"line {number} has {len(cells)} cells, and those before it {width}")
        for cell, value in zip(cells, row, strict=True):
            if value is None:
                raise ValueError(f"line {number}: {cell[:40]!r} is not a number")
            values.extend((value.real, value.imag))
            is_complex = is_complex or cell.rstrip(")")[-1] in "ijIJ"
    if not width:
        raise ValueError("not a NumPy, MATLAB or CSV file of numbers")
    if header and len(header) != width:
        if any(_role(name) in _WORDS for name in header):
            raise ValueError(f"the header has {len(header)} cells, and the rows {width}")
        header = []  # a title
    return header, np.frombuffer(values, complex).reshape(-1, width), is_complex

# SPDX-License-Identifier: GPL-3.0-or-later
"""Traces in CSV files, as NumPy, pandas, MATLAB and spreadsheets write them."""

import csv
import re
from array import array
from collections.abc import Iterator
from itertools import islice, zip_longest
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
        _in_order(header, [i for i, role in enumerate(roles) if role == wanted])
        for wanted in ("re", "im", "")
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


def _in_order(header: list[str], columns: list[int]) -> list[int]:
    """Puts A's before B's, where two columns have names such as h_b and h_a, or re2 and re1."""
    marks = [re.findall(r"(?<![a-z])h?([ab])(?![a-z])|(\d+)", header[i].lower()) for i in columns]
    return columns[::-1] if len(columns) == 2 and all(marks) and marks[0] > marks[1] else columns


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
    if "_" in cell or re.fullmatch(r"\([^ijIJ]*\)", cell):  # Spreadsheets may mean a minus by that.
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


def _is_comment(line: str) -> bool:
    """A spreadsheet's errors, such as #N/A, are not."""
    return bool(re.match(r"\s*(%|```|#(?!N/A|[A-Z/0]+[!?]))", line))


def _head(text: str, mark: str) -> tuple[list[str], int, int]:
    """The header, if any, and the number and the width of the first line of values."""
    above: list[list[str]] = []
    for number, line in islice(_lines(text), 100):
        cells = _split(line.lstrip("#% ") if _is_comment(line) else line, mark)
        numbers = [cell for cell in cells if _number(cell) is not None and cell.lower() != "j"]
        # pandas numbers the columns that have no names.
        numbered = len(numbers) > 1 and numbers == list(map(str, range(len(numbers))))
        if numbered and not above:
            above.append([f"h{cell}" if cell in numbers else cell for cell in cells])
        elif (
            _is_comment(line)
            or not numbers
            or (len(numbers) == 1 < len(cells) and numbers[0].isdigit() and mark == " ")
        ):
            above.append(cells)
        else:
            header = _likeliest(above, len(cells))
            if len(header) == len(cells):
                return header, number, len(cells)
            if {"re", "im"} <= set(map(_role, header)):
                raise ValueError(f"the header has {len(header)} cells, and the rows {len(cells)}")
            return [], number, len(cells)
    raise ValueError("not a NumPy, MATLAB or CSV file of numbers")


def _likeliest(rows: list[list[str]], width: int) -> list[str]:
    """Of a title, a header and a row of units, the header has the most known names."""

    def merit(names: list[str]) -> tuple[int, bool]:
        return sum(_role(name) in ("re", "im") for name in names) // 2, len(names) == width

    return max(reversed(rows), key=merit) if rows else []


def _cells(text: str) -> tuple[list[str], NDArray[Any], bool]:
    """The header, the numbers, and whether any is written as a complex one."""
    sample = [line for _, line in islice(_lines(text), 20) if not _is_comment(line)]
    mark = next((m for m in ";\t|," if 2 * sum(m in line for line in sample) > len(sample)), " ")
    header, first, width = _head(text, mark)
    roles = [_role(name) for name in header]
    unread = {"index"} | ({""} if "re" in roles else set())
    if "link" not in roles and "subcarrier" not in roles:
        unread.add("snapshot")
    values, is_complex = array("d"), False
    for number, line in _lines(text):
        if number < first or _is_comment(line) or (cells := _split(line, mark)) == header:
            continue
        if len(cells) != width:
            raise ValueError(f"line {number} has {len(cells)} cells, and those before it {width}")
        for cell, role in zip_longest(cells, roles):
            if role in unread:
                cell = "0"
            elif role == "link" and cell.lower() in ("a", "b"):
                cell = str("ab".index(cell.lower()))
            if (value := _number(cell)) is None:
                raise ValueError(f"line {number}: {cell[:40]!r} is not a number")
            values.extend((value.real, value.imag))
            is_complex = is_complex or cell.rstrip(")")[-1] in "ijIJ"
    return header, np.frombuffer(values, complex).reshape(-1, width), is_complex

# SPDX-License-Identifier: GPL-3.0-or-later
"""Which columns of a table are a trace's gains, and which count its axes."""

import re
from array import array
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.readers.cells import is_complex
from ..support.readers.tables import Table, number_in

_COUNTERS = {
    "snapshot": r"snapshot|packet|frame|time|timestamp|t",
    "link": r"link|antenna|ant|rx|tx|node",
    "subcarrier": r"subcarrier|carrier|sc|bin|tone|k|freq|frequency|f|tap",
    "index": r"|index|idx|id|n|no|unnamed",
}
_WORDS = {
    "re": {"re", "real", "i"},
    "im": {"im", "imag", "imaginary", "q"},
    "polar": {"abs", "mag", "magnitude", "amp", "amplitude", "phase", "angle", "arg", "db"},
}


def read_table(text: str) -> tuple[NDArray[Any], list[str], list[str] | None]:
    """Values, remarks and axes. A row is a snapshot, unless columns count links or subcarriers."""
    header, table, has_complex = _cells(text)
    values = table if has_complex else table.real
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
    has_taps = any(re.match(r"tap\b|tap_", name, re.IGNORECASE) for name in header)
    axes = ["snapshot", "tap" if has_taps and "subcarrier" in roles else "subcarrier", "link"]
    return _gathered(table.real, roles, gains), remarks, axes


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


def _cells(text: str) -> tuple[list[str], NDArray[Any], bool]:
    """The header, the numbers, and whether any is written as a complex one."""
    table = Table(
        text,
        is_known=lambda name: _role(name) in ("re", "im"),
        has_numbered_header=lambda rows: sum(map(str.isdigit, rows[0].cells)) > 1,
    )
    roles = [_role(name) for name in table.header]
    unread = {"index"} | ({""} if "re" in roles else set())
    if "link" not in roles and "subcarrier" not in roles:
        unread.add("snapshot")
    values, has_complex, width = array("d"), False, len(roles)
    for row in table.rows():
        width = width or len(row.cells)
        if len(row.cells) != width:
            raise ValueError(
                f"line {row.line} has {len(row.cells)} cells, and those before it {width}"
            )
        for cell, role in zip_longest(row.cells, roles):
            if role in unread:
                cell = "0"
            elif role == "link" and cell.lower() in ("a", "b"):
                cell = str("ab".index(cell.lower()))
            value = number_in(row, cell)
            values.extend((value.real, value.imag))
            has_complex = has_complex or is_complex(cell)
    return table.header, np.frombuffer(values, complex).reshape(-1, width), has_complex

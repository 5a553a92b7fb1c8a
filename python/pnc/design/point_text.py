# SPDX-License-Identifier: GPL-3.0-or-later
"""Which columns of a table are the points."""

import re

from ..support.readers.cells import counts, is_complex
from ..support.readers.tables import Row, Table, number_in
from .signal_sets import MAX_POINTS

# In order of preference: beside "re", an "i" is an index.
_REAL_NAMES = ("re", "real", "inphase", "x", "i")
_IMAGINARY_NAMES = ("im", "imag", "imaginary", "quadrature", "y", "q")
_OTHER_NAMES = re.compile(
    r"(r|radius|mag|magnitude|abs|amplitude|angle|phase|phi|theta|arg|deg|n|idx|index|label|symbol"
    r"|bits)(?![a-z])"
)


def parse_text(text: str) -> list[tuple[str, complex]]:
    """Each point with its line."""
    table = Table(text, _is_part, _has_numbered_header)
    rows, header = list(table.rows()), table.header
    if columns := named_parts(header):
        # Cells beyond the header make the row an error.
        rows = [Row(n, [cells[i] for i in columns] + cells[len(header) :]) for n, cells in rows]
        width = 2
    else:
        for name in header if len(header) == 2 and not table.header_is_comment else []:
            if _OTHER_NAMES.match(name.lower()):
                line = table.header_line
                raise ValueError(f"line {line}: expected the columns re and im, not '{name}'")
        rows = _without_index(rows)
        if len(rows) == 1:  # a whole set on one line
            rows = [Row(rows[0].line, [cell]) for cell in rows[0].cells]
        width = len(rows[0].cells) if rows else 0
    return [(f"line {row.line}", _point(row, width)) for row in rows]


def named_parts(names: list[str]) -> list[int]:
    """The places of the real and the imaginary part, if both are named."""
    bare = [_bare(name) for name in names]
    real = [bare.index(name) for name in _REAL_NAMES if name in bare]
    imaginary = [bare.index(name) for name in _IMAGINARY_NAMES if name in bare]
    return [real[0], imaginary[0]] if real and imaginary else []


def _bare(name: str) -> str:
    return re.sub(r"[(\[].*|part$|[^a-z]", "", name.lower())


def _is_part(name: str) -> bool:
    return _bare(name) in _REAL_NAMES + _IMAGINARY_NAMES


def _has_numbered_header(rows: list[Row]) -> bool:
    (number, first), rest = rows[0], [cell for _, cells in rows[1:] for cell in cells]
    if len(rows) < 3 or first not in (["0"], ["0", "1"]):
        return False
    # pandas writes every value of a column in one form, which its header's is not.
    if all(re.fullmatch(r"\(.*j\)|\S*j|\S*[.e]\S*", cell) for cell in rest if cell):
        size = len(rows) - 1
        if size & (size - 1) == 0:
            return True
    elif (len(rows) - 1) & (len(rows) - 2):
        return False
    raise ValueError(
        f"line {number}: '{','.join(first)}' could be a point or pandas' header. Delete a header, "
        "or write the point with decimals, as 0.0"
    )


def _without_index(rows: list[Row]) -> list[Row]:
    """Drops a first column that no header explains, where it can only be an index."""
    pairs = len(rows) > 2 and len(rows[0].cells) == 2
    if not (pairs and counts(["".join(cells[:1]) for _, cells in rows], starts=(0,))):
        return rows
    if all(is_complex(cells[-1]) for _, cells in rows):
        return [Row(number, cells[1:]) for number, cells in rows]
    if len(rows) <= MAX_POINTS:
        raise ValueError(
            f"line {rows[0].line}: the first column counts 0, 1, 2, and could be an index or the "
            "real part. Delete an index, or add the header re,im"
        )
    return rows


def _point(row: Row, width: int) -> complex:
    number, cells = row
    if len(cells) > 2:
        raise ValueError(
            f"line {number}: {len(cells)} values, where a point is re,im or 1+2j. Decimal commas "
            "need semicolons between the columns, and other columns need a header with re and im"
        )
    if len(cells) != width:
        raise ValueError(f"line {number}: {len(cells)} value(s), where the others have {width}")
    values = []
    for cell in cells:
        value = number_in(row, cell)
        if width == 2 and is_complex(cell):
            raise ValueError(
                f"line {number}: {cell!r:.40} is complex, but stands in one of two columns. "
                "Write one point on each line, with decimal points"
            )
        values.append(value)
    return values[0] if width == 1 else complex(values[0].real, values[1].real)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Points typed as text or saved from a spreadsheet."""

import csv
import re
import unicodedata

from .signal_sets import MAX_POINTS

# In order of preference: beside "re", an "i" is an index.
_REAL_NAMES = ("re", "real", "inphase", "x", "i")
_IMAGINARY_NAMES = ("im", "imag", "imaginary", "quadrature", "y", "q")
_OTHER_NAMES = re.compile(
    r"(r|radius|mag|magnitude|abs|amplitude|angle|phase|phi|theta|arg|deg|n|idx|index|label|symbol"
    r"|bits)(?![a-z])"
)
_MAX_LINE = 2000
# A spreadsheet's #DIV/0! or #N/A is a bad value, not a comment.
_COMMENT = re.compile(r"(#(?![A-Z/0]+[!?]|N/A)|^\s*%|^sep=|^```).*")
_HAS_NUMBER = re.compile(r"""(^|[\s;,|"'(])[-+]?\.?\d""")

_TWO_PARTS = re.compile(r"\s*[-+]?\d+(,\d+)?\s*[-+]\s*(\d+(,\d+)?)?[ij]\s*")

_Row = tuple[int, list[str]]  # a line's number and its cells


def parse_number(text: str) -> complex | None:
    """Reads 1.5, 1,5, 1+2j, (1 - 2i), 2*j and the like. None if it is not a number."""
    text = re.sub(r"\s*([-+*])\s*", r"\1", text.strip().lower()).replace(",", ".")
    text = re.sub(r"\*?[ij](\)?)$", r"j\1", text).replace("+-", "-")
    if "_" in text or ("(" in text and "j" not in text):  # Accountants write -1 as (1).
        return None
    try:
        return complex(text)
    except ValueError:
        return None


def parse_text(text: str) -> list[tuple[str, complex]]:
    """Each point with its line. Titles and a header may stand above the points, and # anywhere."""
    lines = _content_lines(text)
    delimiter = _choose_delimiter([line for _, line in lines])
    rows = [(number, cells) for number, line in lines if any(cells := _split(line, delimiter))]
    header: _Row = rows.pop(0) if _is_numbered_header(rows) else (0, [])
    while rows and not _named_columns(header[1]) and not _is_data(rows[0][1]):
        header = rows.pop(0)
    if not rows:
        raise ValueError("no points found; expected one on each line, as re,im or 1+2j")

    if _named_columns(header[1]):
        rows, width = [(number, _pick(cells, header[1])) for number, cells in rows], 2
    else:
        header, rows = _without_index(header, rows)
        _refuse_other_coordinates(header)
        rows = _without_empty_columns(rows)
        if len(rows) == 1:  # a whole set on one line
            rows = [(rows[0][0], [cell]) for cell in rows[0][1]]
        width = len(rows[0][1])
    return [(f"line {row[0]}", _point(row, width)) for row in rows]


def _is_numbered_header(rows: list[_Row]) -> bool:
    """Whether the first row is pandas' default header, which numbers the columns from 0."""
    if len(rows) < 3:
        return False
    (number, first), rest = rows[0], [cell for _, cells in rows[1:] for cell in cells]
    if first in (["", "0"], ["", "0", "1"]):
        return len(rows[1][1]) == len(first) and rows[1][1][0] != ""
    if first not in (["0"], ["0", "1"]):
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


def _without_index(header: _Row, rows: list[_Row]) -> tuple[_Row, list[_Row]]:
    """Drops a first column that has no name, as pandas and R write their index."""
    names, width = header[1], len(rows[0][1])
    if len(names) == width > 1 and re.fullmatch(r"|Unnamed: \d+|index", names[0]) and names[-1]:
        return (header[0], names[1:]), [(number, cells[1:]) for number, cells in rows]
    firsts = [cells[0] for _, cells in rows]
    counts = len(rows) > 2 and firsts == [str(index) for index in range(len(rows))]
    if counts and width == 2 and all(re.search(r"[ij]\)?$", cells[-1]) for _, cells in rows):
        return header, [(number, cells[1:]) for number, cells in rows]
    if counts and width == 2 and len(rows) <= MAX_POINTS:
        raise ValueError(
            f"line {rows[0][0]}: the first column counts 0, 1, 2, and could be an index or the "
            "real part. Delete an index, or add the header re,im"
        )
    return header, rows


def _content_lines(text: str) -> list[tuple[int, str]]:
    lines = []
    plain = unicodedata.normalize("NFKC", text).translate(
        str.maketrans("\u2212\u2013", "--", "\u200b\ufeff[]")
    )
    for number, line in enumerate(plain.splitlines(), 1):
        if len(line) > _MAX_LINE:
            raise ValueError(f"line {number}: longer than {_MAX_LINE} characters")
        if (line := _COMMENT.sub("", line)).strip():
            lines.append((number, line))
    return lines


def _choose_delimiter(lines: list[str]) -> str:
    """Decided by most of the lines with numbers, since a title may hold anything."""
    data = [line for line in lines if _HAS_NUMBER.search(line)]
    for delimiter in ";\t|":
        if 2 * sum(delimiter in line.strip() for line in data) > len(data):
            return delimiter
    # Without a separator of their own, commas are decimal only in lines like "0,5 -1,5", and
    # like "1,5+2i" unless they look like a column of indices.
    firsts = [line.split(",")[0].strip() for line in data]
    indexed = any(firsts == [str(i + one) for i in range(len(data))] for one in (0, 1))
    if not indexed and all(_TWO_PARTS.fullmatch(line) for line in data):
        return " "
    spaced = all(re.search(r"\d +[-+]?\d", x) and not re.search(",[-+ ]", x) for x in data)
    return "," if any("," in line for line in data) and not spaced else " "


def _split(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"^\s*\(([^()ij]*[, ][^()ij]*)\),?\s*$", r"\1", line)  # (re, im)
    if delimiter == " ":
        line = re.sub(r" ([-+]) ", r"\1", " ".join(line.split()))  # 1 + 2j
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip().strip("'") for cell in cells]


def _is_data(cells: list[str]) -> bool:
    """Whether a row is a point, or a mistyped one that must not pass for a title."""
    filled = [cell for cell in cells if cell]
    numeric = [parse_number(x) is not None or re.fullmatch(r"[-+(#.\d][^ ]*", x) for x in filled]
    return not _named_columns(cells) and 2 * sum(map(bool, numeric)) >= len(filled)


def _named_columns(header: list[str]) -> list[int]:
    names = [re.sub(r"\(.*|part$|[^a-z]", "", cell.lower()) for cell in header]
    real = [names.index(name) for name in _REAL_NAMES if name in names]
    imaginary = [names.index(name) for name in _IMAGINARY_NAMES if name in names]
    return [real[0], imaginary[0]] if real and imaginary else []


def _pick(cells: list[str], header: list[str]) -> list[str]:
    """The named columns, and any cells beyond the header, which make the row an error."""
    padded = cells + [""] * len(header)
    return [padded[i] for i in _named_columns(header)] + [x for x in cells[len(header) :] if x]


def _refuse_other_coordinates(header: _Row) -> None:
    for cell in header[1] if len(header[1]) == 2 else []:
        if _OTHER_NAMES.match(cell.lower()):
            raise ValueError(f"line {header[0]}: expected the columns re and im, not '{cell}'")


def _without_empty_columns(rows: list[_Row]) -> list[_Row]:
    used = sorted({i for _, cells in rows for i, cell in enumerate(cells) if cell})
    return [(number, [cells[i] for i in used if i < len(cells)]) for number, cells in rows]


def _point(row: _Row, width: int) -> complex:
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
        value = parse_number(cell)
        if value is None:
            raise ValueError(f"line {number}: {cell!r:.40} is not a number")
        if width == 2 and cell.rstrip(")")[-1] in "ijIJ":
            raise ValueError(
                f"line {number}: {cell!r:.40} is complex, but stands in one of two columns. "
                "Write one point on each line, with decimal points"
            )
        values.append(value)
    return values[0] if width == 1 else complex(values[0].real, values[1].real)

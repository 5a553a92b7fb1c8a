# SPDX-License-Identifier: GPL-3.0-or-later
"""A table of numbers in text: its titles, its header, its index and its rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from .cells import Line, choose_delimiter, counts, lines_of, parse_number, split

_SAMPLE = 100  # lines, from which the layout is told
_WORD = re.compile(r"(?!#|nan$|inf).*[a-z]{3}", re.IGNORECASE)
_MISTYPED = re.compile(r"#.*|(?=.*\d)[-+(.\d][^a-df-hkmnp-z]*[a-z]?", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}\b.*")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table:
    """`header` names the columns of rows(), or is empty. An index and empty columns are left out.

    Args:
        is_known: whether a column's name means something to the caller. It tells the header from
            titles and units.
        has_numbered_header: given the first rows, whether the top one, which counts 0, 1, 2, is
            pandas' default header rather than data.
    """

    def __init__(
        self,
        text: str,
        is_known: Callable[[str], bool] = lambda name: False,
        has_numbered_header: Callable[[list[Row]], bool] = lambda rows: False,
    ) -> None:
        self._text = text
        sample = list(islice((line for line in lines_of(text) if not line.is_comment), _SAMPLE))
        self._delimiter = choose_delimiter(sample)
        rows = [Row(line.number, split(line.text, self._delimiter)) for line in sample]
        widths = Counter(len(row.cells) for row in reversed(rows) if _numbers(row.cells))
        self._width = max(widths, key=lambda width: widths[width], default=1)
        self._first = next((i for i, row in enumerate(rows) if self.is_data(row.cells)), len(rows))
        rows = rows[self._first :]
        if not rows:
            raise ValueError("no points, labels or gains found: it has no line of numbers")

        above = (line for line in lines_of(text) if line.number < rows[0].line)
        heading, names = self._header(list(islice(above, 10 * _SAMPLE)), rows, is_known)
        self.header_line, self.header_is_comment = heading.number, heading.is_comment
        self._repeated = [] if heading.is_comment else names
        if _is_numbered(rows) and (
            (_has_corner(rows) and not any(map(is_known, names)))
            or (self._could_be_title(self._repeated, rows, is_known) and has_numbered_header(rows))
        ):
            self.header_line, self._repeated = rows.pop(0)
            self._first += 1
            names = [f"h{name}" if name.isdigit() else name for name in self._repeated]

        filled = [names, *(row.cells for row in rows)]
        used = {i for cells in filled for i, cell in enumerate(cells) if cell}
        self._blank = set(range(max(used, default=0))) - used
        names = self._without_blanks(names)
        self._indexed = len(names) > 1 and bool(re.fullmatch(r"|Unnamed: \d+|index", names[0]))
        self.header = names[self._indexed :]

    def rows(self) -> Iterator[Row]:
        """None is narrower than the header. A header that comes again is skipped."""
        lines = (line for line in lines_of(self._text) if not line.is_comment)
        for line in islice(lines, self._first, None):
            cells = split(line.text, self._delimiter)
            if cells and (cells != self._repeated or all(map(str.isdigit, cells))):
                cells = self._without_blanks(cells)[self._indexed :]
                yield Row(line.number, cells + [""] * (len(self.header) - len(cells)))

    def is_data(self, cells: list[str]) -> bool:
        """Whether a row holds numbers, or mistyped ones that must not pass for a title."""
        filled, numbers = [cell for cell in cells if cell], _numbers(cells)
        known = set(numbers)
        numeric = sum(cell in known or bool(_MISTYPED.fullmatch(cell)) for cell in filled)
        fits, spaced = len(cells) == self._width, self._delimiter == " "
        if not filled or (not fits and _DATE.fullmatch(" ".join(filled)) and not numbers):
            return False
        if len(numbers) > 1 and not spaced:
            return True
        sentence = any(map(_WORD.match, filled)) and 2 * numeric <= len(filled)
        if sentence and (not fits or (spaced and all(map(str.isdigit, numbers)))):
            return False
        return 2 * numeric >= len(filled) or (fits and bool(numbers))

    def _header(
        self, above: list[Line], rows: list[Row], is_known: Callable[[str], bool]
    ) -> tuple[Line, list[str]]:
        """Of titles, a header and a row of units, the header has the most known names."""
        best: tuple[Line, list[str]] = Line(0, ""), []
        width, best_merit = len(rows[0].cells), 0
        indexed = len(rows) > 2 and counts(["".join(row.cells[:1]) for row in rows])
        for line in above:
            names = split(line.text, self._delimiter)
            could_be_prose = line.is_comment or self._delimiter == " "
            pairs = sum(map(is_known, names[: max(width, 2)] if could_be_prose else names)) // 2
            if pairs and indexed and len(names) == width - 1:  # R gives its index no cell.
                names = ["", *names]
            fits = len(names) == width or (pairs and not line.is_comment)
            if fits and pairs >= best_merit:
                best, best_merit = (line, names), pairs
        return best

    def _could_be_title(
        self, names: list[str], rows: list[Row], is_known: Callable[[str], bool]
    ) -> bool:
        """Whether a line with a cell for each column leaves room for a numbered header below it."""
        if not names or any(name[:1].isdigit() for name in names):
            return True
        prose = self._delimiter == " " or any(" " in name for name in names)
        other_form = not any(cell.lstrip("-").isdigit() for row in rows[1:] for cell in row.cells)
        return prose and other_form and not any(map(is_known, names))

    def _without_blanks(self, cells: list[str]) -> list[str]:
        if not self._blank:
            return cells
        return [cell for i, cell in enumerate(cells) if cell or i not in self._blank]


def number_in(row: Row, cell: str) -> complex:
    if (value := parse_number(cell)) is None:
        raise ValueError(f"line {row.line}: {cell[:40]!r} is not a number")
    return value


def _numbers(cells: list[str]) -> list[str]:
    """Among words, an i or a j is a column's name."""
    numbers = [cell for cell in cells if parse_number(cell) is not None]
    if len(numbers) == sum(map(bool, cells)):
        return numbers
    return [cell for cell in numbers if cell.lower() not in ("i", "j")]


def _is_numbered(rows: list[Row]) -> bool:
    numbers = _numbers(rows[0].cells)
    return (
        len(rows) > 1 and bool(numbers) and counts(numbers, (0, 1) if _has_corner(rows) else (0,))
    )


def _has_corner(rows: list[Row]) -> bool:
    """Whether the top row's first cell is empty, above an index."""
    top, below = rows[0].cells, rows[min(1, len(rows) - 1)].cells
    return len(top) == len(below) and not top[0] and bool(below[0])

# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's own squares, from an array or a file: text, CSV, JSON, .npy, .npz or .mat."""

import os
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Ints
from ..support.files import PathLike
from ..support.readers.cells import counts, parse_number
from ..support.readers.data_files import Content, open_data, parse_json
from ..support.readers.limits import SQUARES
from ..support.readers.tables import Row, Table, number_in
from ..support.readers.variables import Variable, pick
from .signal_sets import MAX_LABELS

MAX_SQUARES = 1024


def own_squares(source: ArrayLike | PathLike, size: int) -> Ints:
    """A stack shaped (squares, size, size), whose labels count from 0 and leave no gaps."""
    if isinstance(source, str) and source.lstrip().startswith("[") and not os.path.exists(source):
        return _checked_stack(_parse(source, size), size)  # typed, as in a field of GRC
    if isinstance(source, str | os.PathLike):
        return read_squares(source, size)
    return _checked_stack(source, size)


def _checked_stack(given: Any, size: int) -> Ints:
    try:
        values = np.array(given, dtype=complex)
    except (TypeError, ValueError, OverflowError):
        raise ValueError("the squares must be numbers, in rows of equal length") from None
    if not values.size:
        raise ValueError("there are no squares in it")
    if values.ndim == 2 and values.shape[1] == size and len(values) % size == 0:
        values = values.reshape(-1, size, size)  # one below the other
    if values.ndim != 3 or values.shape[1:] != (size, size):
        raise ValueError(
            f"a square for {size} points is {size} by {size}, and these have the shape "
            f"{values.shape}"
        )
    if len(values) > MAX_SQUARES:
        raise ValueError(f"there are {len(values):,} squares, and the limit is {MAX_SQUARES:,}")
    whole = (values == np.floor(values.real)) & (values.real >= 0) & (values.real < 1e6)
    for index, row, column in np.argwhere(~whole)[:1]:
        value = np.real_if_close(values[index, row, column])
        raise ValueError(
            f"square {index + 1}, row {row + 1}, column {column + 1} (counted from 1) holds "
            f"{value:g}, which is no label"
        )
    labels = values.real.astype(int)
    first = min(1, int(labels.min()))  # Places are counted as the labels are.
    return np.array([_checked(each, index, first) for index, each in enumerate(labels)])


def _checked(square: Ints, index: int, first: int) -> Ints:
    for (row, column), label in np.ndenumerate(square):
        for line, across, earlier in (
            ("row", "column", square[row, :column]),
            ("column", "row", square[:row, column]),
        ):
            if label in earlier:
                raise ValueError(
                    f"square {index + first} breaks the exclusive law at row {row + first}, column "
                    f"{column + first} (counted from {first}): its {line} has the label {label} "
                    f"in {across} {earlier.tolist().index(label) + first} already"
                )
    used, labels = np.unique(square, return_inverse=True)
    if len(used) > MAX_LABELS:
        raise ValueError(
            f"square {index + first} has {len(used)} labels; the limit is {MAX_LABELS}"
        )
    return labels.reshape(square.shape)


def read_squares(path: PathLike, size: int) -> Ints:
    try:
        with open_data(path, SQUARES) as content:
            return _checked_stack(_parse(content, size), size)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(content: Content, size: int) -> Any:
    if isinstance(content, Variable):
        return _from_array(content, size)
    if not isinstance(content, str):
        return _from_array(pick(content, "squares", lambda each: _fit(each, size)), size)
    document = parse_json(content)
    if isinstance(document, dict):
        if "squares" not in document:
            raise ValueError('expected a square, a list of them, or an object with "squares"')
        return document["squares"]
    if document is not None:
        return document
    unnamed = re.sub(r"(?m)^[^=\n#%]{1,80}= *(?=\d+[ \t,]+\d)", "", content)  # as in row1 = 0 1
    return _from_table(Table(unnamed), size)


def _fit(variable: Variable, size: int) -> int:
    """A tall matrix may be squares one below the other, but also some table of results."""
    axes = variable.long_axes
    if variable.size and (size, size) in (axes[:2], axes[-2:]):
        return 2
    return int(len(axes) == 2 and axes[1] == size and axes[0] % size == 0 < axes[0])


def _from_array(variable: Variable, size: int) -> Any:
    values = variable.read(SQUARES, booleans=True).squeeze()
    if values.ndim == 3 and variable.paged and values.shape[:2] == (size, size):
        return np.moveaxis(values, 2, 0)
    in_cells = {len(each.long_axes) for each in variable.members.values()} == {2}
    if values.ndim > 3 and in_cells:  # cells in rows and columns
        return values.reshape(-1, *values.shape[-2:], order="F")
    return values


def _from_table(table: Table, size: int) -> list[list[complex]]:
    """Each square may have a title, a header and an index of its own."""
    rows: list[list[complex]] = []
    last_index = -1.0
    columns = _named_columns(table, size)
    for row in table.rows():
        if columns and len(row.cells) == len(table.header):
            row = Row(row.line, [row.cells[i] for i in columns])
        cells = _labels_of(row, size)
        if not table.is_data(cells):
            continue
        if len(cells) % size == 1 and len(cells) > 1:
            index = parse_number(cells[0])
            if index is None or index in (0, 1, last_index + 1):
                cells, last_index = cells[1:], (index or 0).real
        labels = [number_in(row, cell) for cell in cells]
        if len(labels) % size:
            raise ValueError(f"line {row.line} has {len(labels)} labels, and a row needs {size}")
        rows += [labels[start : start + size] for start in range(0, len(labels), size)]
        SQUARES.check(len(rows) * size, SQUARES.numbers, "labels")
    return _without_numbered_headers(rows, size)


def _named_columns(table: Table, size: int) -> list[int]:
    """In the order of names such as b0, b1, and without a column of notes. Empty if in doubt."""
    names = [re.fullmatch(r"(\D*)(\d{1,2})", name) for name in table.header]
    numbered = sorted((int(name[2]), i, name[1]) for i, name in enumerate(names) if name)
    one_family = len({prefix for _, _, prefix in numbered}) == 1
    if one_family and len(numbered) == size and counts([str(each[0]) for each in numbered]):
        return [i for _, i, _ in numbered]
    first = next(table.rows(), Row(0, [])).cells
    numeric = [i for i, cell in enumerate(first) if parse_number(cell) is not None]
    return numeric if len(numeric) == size < len(table.header) else []


def _labels_of(row: Row, size: int) -> list[str]:
    """Labels are whole numbers, so one line may mix its separators, as in L = 1 2; 2 1."""
    values = [parse_number(cell) for cell in row.cells]
    whole = all(value is not None and value.real.is_integer() for value in values[1:])
    if whole and len(values) - size in (0, 1) and not re.search(r"=|\d[ ,;]+[1-9]", row.cells[0]):
        return row.cells
    if size > 2 and len(values) == size and None not in values:  # A fraction is no two labels.
        return row.cells
    return re.findall(r"[^\s,;{}\"']+", " ".join(row.cells).rpartition("=")[2])


def _without_numbered_headers(rows: list[list[complex]], size: int) -> list[list[complex]]:
    """A row 0, 1, 2 is a header only if the rows do not make squares with it."""
    starts = range(0, len(rows), size)
    columns = (column for start in starts for column in zip(*rows[start : start + size]))
    if all(len(set(column)) == size for column in columns):
        return rows
    numbered = [counts([f"{label.real:g}" for label in row]) for row in rows]
    if len(rows) % (size + 1) == 0 and all(numbered[:: size + 1]):
        return [row for number, row in enumerate(rows) if number % (size + 1)]
    return rows[1:] if len(rows) % size == 1 and numbered[0] else rows

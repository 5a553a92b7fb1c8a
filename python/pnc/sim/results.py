# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the rows of a sweep as they finish, so that an interrupted sweep keeps them."""

import csv
from typing import TextIO

from ..support.progress import bars_hidden
from ..support.text import csv_cell, printable
from .sweep import Row


class ResultWriter:
    """CSV to a file, and a table on standard output if given the settings of its rows to come."""

    def __init__(self, csv_file: TextIO | None, settings: list[Row] | None) -> None:
        self.rows: list[Row] = []
        self._csv_file = csv_file
        self._widths = {}
        if settings:
            self._widths = {key: max(len(_cell(x[key])) for x in settings) for key in settings[0]}

    def add(self, row: Row) -> None:
        with bars_hidden():
            if self._csv_file:
                writer = csv.writer(self._csv_file, lineterminator="\n")
                cells = [csv_cell(value) for value in row.values()]
                writer.writerows([cells] if self.rows else [list(row), cells])
                self._csv_file.flush()
            if self._widths:
                if not self.rows:
                    self._print({key: key for key in row})
                self._print(row)
        self.rows.append(row)

    def _print(self, row: Row) -> None:
        cells = (
            _cell(value).rjust(max(len(key), self._widths.get(key, 9)))
            for key, value in row.items()
        )
        print(*cells, sep="  ", flush=True)


def _cell(value: str | int | float) -> str:
    return f"{value:.4g}" if isinstance(value, float) else printable(str(value)) or "-"

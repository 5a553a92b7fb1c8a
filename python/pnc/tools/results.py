# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the rows of a sweep as they finish, so that an interrupted sweep keeps them."""

import csv
import sys
from typing import TextIO

from tqdm import tqdm

from .sweep import Row


class ResultWriter:
    """A table on standard output, and CSV to a file. CSV to standard output replaces the table."""

    def __init__(self, csv_file: TextIO | None, settings: list[Row]) -> None:
        self.rows: list[Row] = []
        self._csv_file = csv_file
        self._widths = {key: max(len(_cell(row[key])) for row in settings) for key in settings[0]}

    def add(self, row: Row) -> None:
        with tqdm.external_write_mode():
            if self._csv_file:
                writer = csv.writer(self._csv_file, lineterminator="\n")
                writer.writerows([row, row.values()] if not self.rows else [row.values()])
                self._csv_file.flush()
            if self._csv_file is not sys.stdout:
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
    return f"{value:.4g}" if isinstance(value, float) else str(value) or "-"

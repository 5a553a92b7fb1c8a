# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows progress as a bar on a terminal, and as a plain line now and then anywhere else."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

from tqdm import tqdm

from .streams import terminal
from .text import printable

_T = TypeVar("_T")
LINE_EVERY_S = 10.0
_LAYOUT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class Progress:
    """`done` counts up to `total`. Unless `shown`, it writes nothing."""

    def __init__(self, total: float, stage: str = "", shown: bool = True) -> None:
        self.done = 0.0
        self._total, self._stage = total, printable(stage)
        self._plain, self._written_at = shown and not terminal(), time.monotonic()
        self._bar = None
        if shown and not self._plain:
            options = {"bar_format": _LAYOUT, "leave": False, "miniters": 0, "dynamic_ncols": True}
            self._bar = tqdm(desc=self._stage, total=total, file=terminal(), **options)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, amount: float = 1) -> None:
        self.done += amount
        if self._bar is not None:
            self._bar.update(min(self.done, self._total) - self._bar.n)
        elif time.monotonic() - self._written_at >= LINE_EVERY_S and self._total:
            self._write(f"{self._stage}: {self.done / self._total:.0%} done")

    def begin(self, stage: str) -> None:
        self._stage = printable(stage)
        if self._bar is not None:
            self._bar.set_description_str(self._stage)
        self._write(self._stage)

    def _write(self, line: str) -> None:
        self._written_at = time.monotonic()
        if self._plain:
            print(line, file=sys.stderr, flush=True)


def tracked(items: Sequence[_T], stage: str) -> Iterator[_T]:
    with Progress(len(items)) as progress:
        progress.begin(stage)
        for item in items:
            yield item
            progress.advance()


def bars_hidden() -> AbstractContextManager[object]:
    """Takes the bars off the terminal while something else is printed."""
    return tqdm.external_write_mode(terminal()) if terminal() else nullcontext()

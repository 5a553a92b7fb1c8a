# SPDX-License-Identifier: GPL-3.0-or-later
"""The command's standard output and error, which pass on no control codes and hide no failure."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO, cast

from .failure import WriteFailure
from .text import printable


class _Guarded:
    """Without a `title` to report it under, a failed write is dropped."""

    def __init__(self, stream: TextIO | None, title: str | None) -> None:
        self.stream, self._title = stream, title
        self.failure: WriteFailure | None = None

    def write(self, text: str) -> int:
        with self._watched():
            if self.stream is None:
                raise OSError(errno.EBADF, "it is closed")
            code = self.stream.encoding or "utf-8"  # It may lack some letters of a name.
            self.stream.write(printable(text, "\n\t").encode(code, "backslashreplace").decode(code))
        return len(text)

    def flush(self) -> None:
        with self._watched():
            if self.stream:
                self.stream.flush()

    def isatty(self) -> bool:
        return bool(self.stream and self.stream.isatty())

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if self.stream:  # Python flushes once more as it exits, which must not fail again.
                with suppress(OSError), open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), self.stream.fileno())
            if self._title and isinstance(error, BrokenPipeError):
                raise
            if self._title:
                self.failure = WriteFailure(self._title, error)
                raise self.failure from None


@contextmanager
def guarded() -> Iterator[None]:
    before = sys.stdout, sys.stderr
    sys.stdout = cast(TextIO, _Guarded(sys.stdout, "standard output"))
    sys.stderr = cast(TextIO, _Guarded(sys.stderr, None))
    try:
        yield
    finally:
        with suppress(OSError):  # What is left belongs to a run that has failed already.
            sys.stdout.flush()
        sys.stdout, sys.stderr = before


def finish() -> None:
    """Flushes standard output, and raises its failure even if a library has swallowed that."""
    stream: Any = sys.stdout
    stream.flush()
    if isinstance(stream, _Guarded) and stream.failure:
        raise stream.failure


def terminal() -> TextIO | None:
    """Standard error for drawing with control codes, if it is a terminal."""
    stream: Any = sys.stderr
    if isinstance(stream, _Guarded):
        stream = stream.stream
    return cast(TextIO, stream) if stream and stream.isatty() else None

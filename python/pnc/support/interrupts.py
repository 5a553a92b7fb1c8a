# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets Ctrl-C and SIGTERM end a command in good order.

Python raises KeyboardInterrupt between any two instructions, also inside the code of a lock, which
then stays taken or is released twice. So a loop that shares locks with other threads runs under
held(), and calls check() wherever it can stop.
"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

_holding = False
_pending = False


def install() -> None:
    """Without this, held() and check() do nothing, and the program keeps its own handlers."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _on_signal)


@contextmanager
def held() -> Iterator[None]:
    """A signal waits for check(), or for the end of the block. A second one does not wait."""
    global _holding
    before, _holding = _holding, True
    try:
        yield
    finally:
        _holding = before
    check()


def happened() -> bool:
    return _pending


def check() -> None:
    """Raises KeyboardInterrupt if a signal has come."""
    if _pending:
        raise KeyboardInterrupt


def _on_signal(number: int, frame: object) -> None:
    global _pending
    waits = _holding and not _pending
    _pending = True  # Also if it is raised now, since libraries swallow it or raise another error.
    if not waits:
        raise KeyboardInterrupt

# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends several files, each once the peer has confirmed the one before."""

from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path

from ..support.failure import Failure
from .files import FileSender
from .service import Kind, Service


class Outbox(Service):
    sends, takes = Kind.FILE, Kind.FILE_VERDICT

    def __init__(self, paths: Sequence[Path], say: Callable[[str], None]) -> None:
        for path in paths:  # A bad one is refused before any is sent.
            FileSender(path).close()
        self.unconfirmed, self._say = deque(paths), say
        self._sender = FileSender(paths[0])

    def describe(self) -> str:
        """Names the files that are not confirmed."""
        more = len(self.unconfirmed) - 1
        return f"{self.unconfirmed[0]}" + (f" (and {more} more after it)" if more else "")

    def check(self) -> None:
        sender = self._sender
        if not self.unconfirmed or not sender.done:
            return
        if sender.changed:
            raise Failure(f"{self.describe()} was not delivered: it changed while it was sent")
        if sender.refusal is not None:
            raise Failure(f"the peer refused {self.describe()}: {sender.refusal}")
        self._say(f"sent {self.unconfirmed.popleft()} ({sender.size:,} bytes)")
        if self.unconfirmed:
            try:
                self._sender = FileSender(self.unconfirmed[0])
            except (OSError, ValueError):
                raise Failure(f"{self.describe()} can no longer be read") from None
            sender.close()

    def next_message(self) -> bytes | None:
        return self._sender.next_message()

    def deliver(self, message: bytes) -> None:
        self._sender.deliver(message)

    def link_restarted(self) -> None:
        self._sender.link_restarted()

    def close(self) -> None:
        self._sender.close()

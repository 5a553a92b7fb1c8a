# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets the host's loop sleep until a way in or the node has something for it."""

import os
import select
import time
import weakref
from contextlib import suppress

from ..link.grants import Stats
from .service import Service

_NEWS = ("frames_received", "frames_acknowledged", "backlog", "granted", "connected", "restarts")
_SHORTEST_ROUND_S = 0.003  # A busy link is then served in batches, which costs less.


class Doorbell:
    def __init__(self, services: list[Service]) -> None:
        self._bell, self._button = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        for end in (self._bell, self._button):  # The node may ring after the loop has ended.
            weakref.finalize(self, os.close, end)
        self._files = select.poll()
        for file in (self._bell, *(service.fileno() for service in services)):
            if file is not None:
                self._files.register(file, select.POLLIN)
        self._known: list[object] = []
        self._woke_at = 0.0

    def observe(self, report: Stats) -> None:
        """Takes an end node's reports, in that node's thread."""
        if (news := [report[key] for key in _NEWS]) != self._known:
            self._known = news
            with suppress(BlockingIOError):  # A full pipe rings already.
                os.write(self._button, b"!")

    def wait(self, timeout: float) -> None:
        if (early := self._woke_at + _SHORTEST_ROUND_S - time.monotonic()) > 0:
            time.sleep(early)
        if self._bell in dict(self._files.poll(1e3 * timeout)):
            os.read(self._bell, 1 << 16)
        self._woke_at = time.monotonic()

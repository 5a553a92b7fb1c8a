# SPDX-License-Identifier: GPL-3.0-or-later
"""The datagrams and IP packets that wait for the link."""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from .service import Service

MAX_WAIT_S = 0.6  # about the round trip of a full link, which TCP needs as its queue
MAX_PACKETS = 500
_MOST_READS = 1000  # more than the kernel usually holds, yet a flood leaves time for other work


class PacketQueue:
    """Drops packets that have waited too long, which tells TCP to slow down."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.dropped = 0
        self._clock, self._filled_at = clock, clock()
        self._urgent: deque[tuple[float, bytes]] = deque()
        self._others: deque[tuple[float, bytes]] = deque()

    def fill(self, read: Callable[[], bytes], is_urgent: Callable[[bytes], bool]) -> None:
        """Reads until BlockingIOError. A packet may have lain in the kernel since the last call,
        so its wait counts from then."""
        since, self._filled_at = self._filled_at, self._clock()
        for _ in range(_MOST_READS):
            try:
                packet = read()
            except BlockingIOError:
                break
            (self._urgent if is_urgent(packet) else self._others).append((since, packet))
        self._drop_excess()

    def take(self) -> bytes | None:
        self._drop_excess()
        queue = self._urgent or self._others
        return queue.popleft()[1] if queue else None

    def _drop_excess(self) -> None:
        stale_before = self._clock() - MAX_WAIT_S
        for queue in (self._urgent, self._others):
            while queue and (queue[0][0] < stale_before or len(queue) > MAX_PACKETS):
                queue.popleft()
                self.dropped += 1


class PacketService(Service, ABC):
    """A way in whose source cannot be held back, so that an overload must be dropped."""

    def __init__(self) -> None:
        self._queue, self._undelivered = PacketQueue(), 0

    def check(self) -> None:
        self._queue.fill(self._read, self._is_urgent)

    def next_message(self) -> bytes | None:
        return self._queue.take()

    def deliver(self, message: bytes) -> None:
        try:
            self._write(message)
        except OSError:
            self._undelivered += 1

    def drops(self) -> dict[str, int]:
        unsent = self._queue.dropped + self._kernel_drops()
        return {"unsent": unsent, "undelivered": self._undelivered}

    def _is_urgent(self, packet: bytes) -> bool:
        return False

    @abstractmethod
    def _read(self) -> bytes:
        """Raises BlockingIOError if the kernel holds no packet."""

    @abstractmethod
    def _write(self, packet: bytes) -> None:
        """Raises OSError if the packet has nowhere to go."""

    @abstractmethod
    def _kernel_drops(self) -> int:
        """The packets for which the kernel had no room, before they could be read."""

# SPDX-License-Identifier: GPL-3.0-or-later
"""The IP packets that wait for the link."""

import time
from collections import deque
from collections.abc import Callable

MAX_WAIT_S = 0.6  # about the round trip of a full link, which TCP needs as its queue
_MAX_PACKETS = 500
_TCP, _ACK = 6, 0x10


def is_bare_ack(packet: bytes) -> bool:
    """Whether it is a TCP segment that only acknowledges."""
    if len(packet) < 40:
        return False
    old = packet[0] >> 4 == 4
    protocol, start = (packet[9], 4 * (packet[0] & 15)) if old else (packet[6], 40)
    segment = packet[start:]
    if protocol != _TCP or len(segment) < 20:
        return False
    return segment[13] == _ACK and len(segment) == 4 * (segment[12] >> 4)


class PacketQueue:
    """Acknowledgements go first. Behind data they would leave the other direction waiting."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._acks: deque[tuple[float, bytes]] = deque(maxlen=_MAX_PACKETS)
        self._others: deque[tuple[float, bytes]] = deque(maxlen=_MAX_PACKETS)

    def add(self, packet: bytes) -> None:
        (self._acks if is_bare_ack(packet) else self._others).append((self._clock(), packet))

    def take(self) -> bytes | None:
        """Packets that have waited too long are dropped, which tells TCP to slow down."""
        while queue := self._acks or self._others:
            added, packet = queue.popleft()
            if self._clock() - added <= MAX_WAIT_S:
                return packet
        return None

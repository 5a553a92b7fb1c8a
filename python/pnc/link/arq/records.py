# SPDX-License-Identifier: GPL-3.0-or-later
"""Packs PDUs of any length into frames, and puts them together again."""

import struct
from collections import deque
from collections.abc import Callable

MAX_PDU = 65_535
_HEAD = struct.Struct(">H")
_FIRST, _LAST, _LENGTH = 0x8000, 0x4000, 0x3FFF


def check_pdu(pdu: bytes) -> None:
    if not 1 <= len(pdu) <= MAX_PDU:
        raise ValueError(f"a PDU has 1 to {MAX_PDU} bytes, not {len(pdu)}")


class Packer:
    """A queue of PDUs, read as records that fill frames."""

    def __init__(self) -> None:
        self._pdus: deque[bytes] = deque()
        self._sent = 0  # of the first PDU
        self.backlog = 0  # bytes

    def add(self, pdu: bytes) -> None:
        self._pdus.append(pdu)
        self.backlog += self.cost(pdu)

    @property
    def unsent(self) -> int:
        return self.backlog - self._sent

    @staticmethod
    def cost(pdu: bytes) -> int:
        return _HEAD.size + len(pdu)

    def fill(self, room: int) -> bytes:
        frame = bytearray()
        while self._pdus and room - len(frame) > _HEAD.size:
            pdu = self._pdus[0]
            part = pdu[self._sent : self._sent + room - len(frame) - _HEAD.size]
            whole = self._sent + len(part) == len(pdu)
            frame += _HEAD.pack(_FIRST * (self._sent == 0) | _LAST * whole | len(part)) + part
            self._sent += len(part)
            if whole:
                self.drop_started()
        return bytes(frame)

    def withdraw(self, unwanted: Callable[[bytes], bool]) -> int:
        """Takes back the newest PDUs while they are unwanted and unsent. Returns how many."""
        count = 0
        while len(self._pdus) > bool(self._sent) and unwanted(self._pdus[-1]):
            self.backlog -= self.cost(self._pdus.pop())
            count += 1
        return count

    def drop_started(self) -> None:
        """Forgets the PDU of which some has been sent, if there is one."""
        if self._sent:
            self.backlog -= self.cost(self._pdus.popleft())
            self._sent = 0


class Unpacker:
    def __init__(self) -> None:
        self._partial: bytearray | None = None

    def skip(self) -> None:
        """Says that a frame is missing before the next."""
        self._partial = None

    def read(self, frame: bytes) -> list[bytes]:
        pdus = []
        at = 0
        while at + _HEAD.size <= len(frame):
            (head,) = _HEAD.unpack_from(frame, at)
            start, at = at + _HEAD.size, at + _HEAD.size + (head & _LENGTH)
            if head & _FIRST:
                self._partial = bytearray()
            if self._partial is not None:
                self._partial += frame[start:at]
                if at > len(frame) or len(self._partial) > MAX_PDU:
                    self.skip()
                elif head & _LAST:
                    pdus.append(bytes(self._partial))
                    self.skip()
        return pdus

# SPDX-License-Identifier: GPL-3.0-or-later
"""Selective repeat of whole frames, for slots of one size."""

import struct

from .records import Packer, Unpacker
from .sessions import Session
from .windows import MODULUS, ReceiveWindow, SendWindow

_ACKS = struct.Struct(">HI")  # the frame needed, and those held
_HEAD = struct.Struct(">HB")  # the frame's number, and flags
_ONCE = 1  # The frame will not be repeated.


class FrameTransfer:
    """One session's traffic, both ways."""

    to_repeat, ack_size = 0, _ACKS.size
    session, in_pieces = Session, False

    def __init__(self, packer: Packer, retransmit: bool, first_number: int) -> None:
        self._packer, self._retransmit = packer, retransmit
        self._sending, self._receiving = SendWindow(first_number), ReceiveWindow(first_number)
        self._unpacker = Unpacker()

    @property
    def settled(self) -> bool:
        return not self._sending.frames

    def slots_moved(self) -> None:
        """What was under way is probably lost, and the round trip may be another."""
        self._sending.expire()

    def can_use(self, capacity: int) -> bool:
        """Whether the frames that may need repeating fit in such a slot."""
        return all(_HEAD.size + len(x.records) <= capacity for x in self._sending.frames.values())

    def next_frame(self, rooms: list[int], now: int, round_trip: int) -> tuple[list[bytes], bool]:
        """A frame's pieces, of which there may be none, and whether they repeat something."""
        (capacity,) = rooms
        if repeat := self._sending.repeat(now, round_trip):
            number, records = repeat
        elif self._packer.backlog and self._sending.has_room():
            records = self._packer.fill(capacity - _HEAD.size)
            number = self._sending.add(records, now, keep=self._retransmit)
        else:
            return [], False
        flags = 0 if self._retransmit else _ONCE
        return [_HEAD.pack(number % MODULUS, flags) + records], bool(repeat)

    def hear_acks(self, acks: bytes, now: int) -> int:
        """Returns how many frames that settles."""
        needed, held = _ACKS.unpack(acks)
        return self._sending.acknowledge(needed, held, now)

    def acks(self) -> bytes:
        return _ACKS.pack(self._receiving.needed % MODULUS, self._receiving.held())

    def hear_frame(self, frame: bytes) -> None:
        if len(frame) >= _HEAD.size:
            number, flags = _HEAD.unpack_from(frame)
            if flags & _ONCE and self._receiving.give_up_before(number):
                self._unpacker.skip()
            self._receiving.add(number, frame[_HEAD.size :])

    def take(self) -> list[bytes] | None:
        """The PDUs that the next frame completes, or None if that has not arrived."""
        records = self._receiving.take()
        return None if records is None else self._unpacker.read(records)

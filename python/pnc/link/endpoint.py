# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the link between A and B, which delivers PDUs in order and once only.

Each slot carries control bytes and perhaps a frame. Acknowledgements are in the control bytes,
which the relay decodes and passes on by themselves: they arrive whether or not the frames of
that exchange do.

Each end has a random identity, and uses the link only once the other echoes it. When the other
turns up with a new one, it takes a new one too, so nothing of the old session is accepted again.
"""

import random
import struct
from collections import deque

from .records import MAX_PDU, Packer, Unpacker
from .windows import MODULUS, ReceiveWindow, SendWindow

QUEUE_BYTES = 1 << 18
_CONTROL = struct.Struct(">3s3sHI")  # own identity, the peer's, the frame needed, those held
_FRAME = struct.Struct(">3s3sHB")  # own identity, the peer's, the frame's number, flags
_ONCE = 1  # The frame will not be repeated.
_NOBODY = bytes(3)


class Endpoint:
    connected: bool
    _peer: bytes

    def __init__(self, rng: random.Random, retransmit: bool = True, first_number: int = 0) -> None:
        self._rng, self.retransmit, self._first = rng, retransmit, first_number
        self._packer = Packer()
        self._arrived: deque[bytes] = deque()
        self._identity = _NOBODY
        self._identities: deque[bytes] = deque(maxlen=16)
        self._slot = self._capacity = 0
        self.restarts = self.retransmissions = self.acknowledged = 0
        self._new_session()

    @property
    def backlog(self) -> int:
        """The bytes that wait for their first frame."""
        return self._packer.backlog

    @property
    def idle(self) -> bool:
        """Whether everything that was offered has been acknowledged."""
        return not self._packer.backlog and not self._sending.frames

    def offer(self, pdu: bytes) -> bool:
        """Queues a PDU, unless the queue is full."""
        if not 1 <= len(pdu) <= MAX_PDU:
            raise ValueError(f"a PDU has 1 to {MAX_PDU} bytes, not {len(pdu)}")
        if self._packer.backlog + Packer.cost(pdu) > QUEUE_BYTES:
            return False
        self._packer.add(pdu)
        return True

    def take(self) -> bytes | None:
        """The next PDU from the peer."""
        while not self._arrived and (records := self._receiving.take()) is not None:
            self._arrived += self._unpacker.read(records)
        return self._arrived.popleft() if self._arrived else None

    def control(self) -> bytes:
        needed, held = self._receiving.needed % MODULUS, self._receiving.held()
        return _CONTROL.pack(self._identity, self._peer, needed, held)

    def is_own(self, control: bytes) -> bool:
        """Whether these are control bytes that this end sent."""
        return control[:3] in self._identities

    def set_retransmit(self, retransmit: bool) -> None:
        """Frames that are under way would not mix with the other kind, so they are given up."""
        if retransmit != self.retransmit:
            self.retransmit = retransmit
            self._restart()

    def next_frame(self, capacity: int, round_trip: int = 12) -> bytes:
        """The frame for a slot of `capacity` bytes, which may be empty.

        `round_trip` is a guess in slots, which serves until one has been measured.
        """
        if capacity < self._capacity and self._sending.frames:  # They would no longer fit.
            self._restart()
        self._capacity = capacity
        self._slot += 1
        return self._next_frame(round_trip) if self.connected else b""

    def hear_control(self, control: bytes) -> None:
        if len(control) == _CONTROL.size:
            sender, echo, needed, held = _CONTROL.unpack(control)
            if self.connected and sender != self._peer and echo in (_NOBODY, self._identity):
                self._restart()
            if self._is_peer(sender, echo):
                self.acknowledged += self._sending.acknowledge(needed, held, self._slot)

    def hear_frame(self, frame: bytes) -> None:
        if len(frame) < _FRAME.size:
            return
        sender, echo, number, flags = _FRAME.unpack_from(frame)
        if echo == self._identity and self._is_peer(sender, echo):
            if flags & _ONCE and self._receiving.give_up_before(number):
                self._unpacker.skip()
            self._receiving.add(number, frame[_FRAME.size :])

    def _is_peer(self, sender: bytes, echo: bytes) -> bool:
        if not self.connected and sender != _NOBODY:
            self._peer, self.connected = sender, echo == self._identity
        return self.connected and (sender, echo) == (self._peer, self._identity)

    def _next_frame(self, round_trip: int) -> bytes:
        if repeat := self._sending.repeat(self._slot, round_trip):
            number, records = repeat
            self.retransmissions += 1
        elif self._packer.backlog and self._sending.has_room():
            records = self._packer.fill(self._capacity - _FRAME.size)
            number = self._sending.add(records, self._slot, keep=self.retransmit)
        else:
            return b""
        flags = 0 if self.retransmit else _ONCE
        return _FRAME.pack(self._identity, self._peer, number % MODULUS, flags) + records

    def _restart(self) -> None:
        """What was under way may or may not have arrived, so it is not sent again."""
        while (records := self._receiving.take()) is not None:  # It has been acknowledged.
            self._arrived += self._unpacker.read(records)
        self._packer.drop_started()
        self.restarts += 1
        self._new_session()

    def _new_session(self) -> None:
        old = self._identity
        while self._identity in (old, _NOBODY):
            self._identity = self._rng.randbytes(3)
        self._identities.append(self._identity)
        self._peer, self.connected = _NOBODY, False
        self._sending: SendWindow = SendWindow(self._first)
        self._receiving: ReceiveWindow = ReceiveWindow(self._first)
        self._unpacker: Unpacker = Unpacker()

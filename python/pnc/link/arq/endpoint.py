# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the link between A and B, which delivers PDUs in order and once only.

Each slot carries control bytes and perhaps a frame. Acknowledgements are in the control bytes,
which the relay decodes and passes on by themselves: they arrive whether or not the frames of
that exchange do.

Each end has a random identity, and uses the link only once the other echoes it. When the other
turns up with a new one, it takes a new one too, so nothing of the old session is accepted again.

Its only clock is the count of the other's control messages, so an outage is never taken for delay.
"""

import random
from collections import deque

from .frame_transfer import FrameTransfer
from .records import Packer, check_pdu
from .stream_transfer import StreamTransfer

QUEUE_BYTES = 1 << 18
_NAMES = 6  # Control bytes and frames start with the sender's identity and its peer's.
_OVERHEAD = 32  # at most, in a frame
_NOBODY = bytes(3)

Transfer = FrameTransfer | StreamTransfer


class Endpoint:
    connected: bool
    _peer: bytes
    _transfer: Transfer

    def __init__(self, rng: random.Random, retransmit: bool = True, first_number: int = 0) -> None:
        self._rng, self.retransmit, self._first = rng, retransmit, first_number
        self._packer = Packer()
        self.withdraw = self._packer.withdraw
        self._arrived: deque[bytes] = deque()
        self._identity = _NOBODY
        self._identities: deque[bytes] = deque(maxlen=16)
        self._controls_heard = 0
        self._kind: type[Transfer] = FrameTransfer
        self.restarts = self.retransmissions = self.acknowledged = 0
        self._new_session()

    @property
    def backlog(self) -> int:
        """The bytes that wait for their first frame."""
        return self._packer.backlog

    @property
    def demand(self) -> int:
        """The bytes of frames that could be filled now."""
        waiting = self._packer.unsent + self._transfer.to_repeat
        return waiting + _OVERHEAD if waiting else 0

    @property
    def idle(self) -> bool:
        """Whether everything that was offered has been acknowledged."""
        return not self._packer.backlog and self._transfer.settled

    def offer(self, pdu: bytes) -> bool:
        """Queues a PDU, unless the queue is full."""
        check_pdu(pdu)
        if self._packer.backlog + Packer.cost(pdu) > QUEUE_BYTES:
            return False
        self._packer.add(pdu)
        return True

    def take(self) -> bytes | None:
        """The next PDU from the peer."""
        while not self._arrived and (pdus := self._transfer.take()) is not None:
            self._arrived += pdus
        return self._arrived.popleft() if self._arrived else None

    def control(self) -> bytes:
        return self._identity + self._peer + self._transfer.acks()

    def is_own(self, control: bytes) -> bool:
        """Whether these are control bytes that this end sent."""
        return control[:3] in self._identities

    def set_retransmit(self, retransmit: bool) -> None:
        """Frames that are under way would not mix with the other kind, so they are given up."""
        if retransmit != self.retransmit:
            self.retransmit = retransmit
            self._restart()

    def set_transfer(self, kind: type[Transfer]) -> None:
        if kind is not self._kind:
            self._kind = kind
            if self.connected:
                self._restart()
            else:
                self._new_session()

    def next_frame(self, capacity: int, round_trip: int = 12) -> bytes:
        """The frame for a slot of `capacity` bytes, which may be empty.

        `round_trip` is a guess in cycles, which serves until one has been measured.
        """
        if not self._transfer.can_use(capacity - _NAMES):
            self._restart()
        if not self.connected:
            return b""
        frame, repeats = self._transfer.next_frame(
            capacity - _NAMES, self._controls_heard, round_trip
        )
        self.retransmissions += repeats
        return frame and self._identity + self._peer + frame

    def hear_control(self, control: bytes) -> None:
        """Takes each of the peer's control messages at most once."""
        sender, echo, acks = control[:3], control[3:_NAMES], control[_NAMES:]
        if len(acks) == self._transfer.ack_size:
            if self.connected and sender != self._peer and echo in (_NOBODY, self._identity):
                self._restart()
            if self._is_peer(sender, echo):
                self._controls_heard += 1
                self.acknowledged += self._transfer.hear_acks(acks, self._controls_heard)

    def hear_frame(self, frame: bytes) -> None:
        sender, echo = frame[:3], frame[3:_NAMES]
        if echo == self._identity and self._is_peer(sender, echo):
            self._transfer.hear_frame(frame[_NAMES:])

    def _is_peer(self, sender: bytes, echo: bytes) -> bool:
        if not self.connected and sender != _NOBODY:
            self._peer, self.connected = sender, echo == self._identity
        return self.connected and (sender, echo) == (self._peer, self._identity)

    def _restart(self) -> None:
        """What was under way may or may not have arrived, so it is not sent again."""
        while (pdus := self._transfer.take()) is not None:  # They have been acknowledged.
            self._arrived += pdus
        self._packer.drop_started()
        self.restarts += 1
        self._new_session()

    def _new_session(self) -> None:
        old = self._identity
        while self._identity in (old, _NOBODY):
            self._identity = self._rng.randbytes(3)
        self._identities.append(self._identity)
        self._peer, self.connected = _NOBODY, False
        self._transfer = self._kind(self._packer, self.retransmit, self._first)

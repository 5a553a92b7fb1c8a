# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the link between A and B, which delivers PDUs in order and once only.

Each slot carries control bytes and perhaps a frame. Acknowledgements are in the control bytes,
which the relay decodes and passes on by themselves: they arrive whether or not the frames of
that exchange do.

Each end has a random identity, and uses the link only once the other echoes it. When the other
turns up with a new one, it takes a new one too, so nothing of the old session is accepted again.
"""

import random
from collections import deque

from .frame_transfer import FrameTransfer
from .records import MAX_PDU, Packer
from .stream_transfer import StreamTransfer

QUEUE_BYTES = 1 << 18
_NAMES = 6  # Control bytes and frames start with the sender's identity and its peer's.
_OVERHEAD = 32  # at most, in a frame
_NOBODY = bytes(3)


class Endpoint:
    connected: bool
    _peer: bytes
    _transfer: FrameTransfer | StreamTransfer

    def __init__(self, rng: random.Random, retransmit: bool = True, first_number: int = 0) -> None:
        self._rng, self.retransmit, self._first = rng, retransmit, first_number
        self._packer = Packer()
        self._arrived: deque[bytes] = deque()
        self._identity = _NOBODY
        self._identities: deque[bytes] = deque(maxlen=16)
        self._slot = self._capacity = 0
        self._resizable = False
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
        if not 1 <= len(pdu) <= MAX_PDU:
            raise ValueError(f"a PDU has 1 to {MAX_PDU} bytes, not {len(pdu)}")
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

    def set_resizable(self, resizable: bool) -> None:
        """Says whether slots change their size, as on an adaptive link."""
        if resizable != self._resizable:
            self._resizable = resizable
            if self.connected:
                self._restart()
            else:
                self._new_session()

    def next_frame(self, capacity: int, round_trip: int = 12, now: int | None = None) -> bytes:
        """The frame for a slot of `capacity` bytes, which may be empty.

        `round_trip` is a guess, which serves until one has been measured. It is in the unit of
        `now`, or in slots without that.
        """
        if not self._resizable and capacity < self._capacity and not self._transfer.settled:
            self._restart()  # Its frames would no longer fit.
        self._capacity = capacity
        self._slot += 1
        if not self.connected:
            return b""
        frame, repeats = self._transfer.next_frame(capacity - _NAMES, self._time(now), round_trip)
        self.retransmissions += repeats
        return frame and self._identity + self._peer + frame

    def hear_control(self, control: bytes, now: int | None = None) -> None:
        if len(control) == _NAMES + 6 or (self._resizable and len(control) == _NAMES + 3):
            sender, echo = control[:3], control[3:_NAMES]
            if self.connected and sender != self._peer and echo in (_NOBODY, self._identity):
                self._restart()
            if self._is_peer(sender, echo):
                self.acknowledged += self._transfer.hear_acks(control[_NAMES:], self._time(now))

    def hear_frame(self, frame: bytes) -> None:
        sender, echo = frame[:3], frame[3:_NAMES]
        if echo == self._identity and self._is_peer(sender, echo):
            self._transfer.hear_frame(frame[_NAMES:])

    def _time(self, now: int | None) -> int:
        return self._slot if now is None else now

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
        kind: type[FrameTransfer | StreamTransfer]
        kind = StreamTransfer if self._resizable else FrameTransfer
        self._transfer = kind(self._packer, self.retransmit, self._first)

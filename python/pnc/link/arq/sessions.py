# SPDX-License-Identifier: GPL-3.0-or-later
"""How the two ends tell what belongs to their present session.

Each end has a random identity, and uses the link only once the other echoes it. When the other
turns up with a new one, it takes a new one too, so nothing of the old session is accepted again.
"""

import zlib
from collections import deque
from enum import Enum, auto

NOBODY = bytes(3)
_NAMES = 6  # the sender's identity and its peer's
_GREETING, _CONNECTED_GREETING = b"\0", b"\1"
_TAGGED, _TAG_BITS, _ACK_BITS = 1 << 12, 12, 42


class Heard(Enum):
    NOTHING = auto()
    NEW_PEER = auto()  # The session is over.


class Session:
    """Control bytes and frames start with both identities."""

    def __init__(self, identity: bytes, earlier: "Session | None", ack_size: int) -> None:
        self.identity, self._peer, self.connected = identity, NOBODY, False
        self._ack_size = ack_size
        self.identities: deque[bytes] = earlier.identities if earlier else deque(maxlen=16)
        self.tags: deque[int] = earlier.tags if earlier else deque(maxlen=8)
        self.identities.append(identity)

    @property
    def label(self) -> bytes:
        """What goes before a frame, or before each of its pieces."""
        return self.identity + self._peer

    def control(self, acks: bytes) -> bytes:
        return self.label + acks

    def is_own(self, control: bytes) -> bool:
        return control[:3] in self.identities

    def hear_control(self, control: bytes) -> bytes | Heard:
        """The acknowledgements in it, if they are of this session."""
        sender, echo, acks = control[:3], control[3:_NAMES], control[_NAMES:]
        if len(acks) != self._ack_size:
            return Heard.NOTHING
        if self._is_new_peer(sender, echo):
            return Heard.NEW_PEER
        return acks if self._is_peer(sender, echo) else Heard.NOTHING

    def unlabelled(self, frame: bytes) -> bytes:
        """Empty unless it is of this session."""
        sender, echo = frame[:3], frame[3:_NAMES]
        return frame[_NAMES:] if echo == self.identity and self._is_peer(sender, echo) else b""

    def _is_new_peer(self, sender: bytes, echo: bytes) -> bool:
        return self.connected and sender != self._peer and echo in (NOBODY, self.identity)

    def _is_peer(self, sender: bytes, echo: bytes) -> bool:
        if not self.connected and sender != NOBODY:
            self._peer, self.connected = sender, echo == self.identity
        return self.connected and (sender, echo) == (self._peer, self.identity)


class TaggedSession(Session):
    """The ends greet with their identities until both are connected. Then a short hash of those,
    the tag, leaves more room for acknowledgements. A session never has a recent one's tag."""

    _peer_is_connected = False  # by its last control bytes

    @property
    def label(self) -> bytes:
        return _check(self.identity, self._peer)

    def control(self, acks: bytes) -> bytes:
        if not self._peer_is_connected:
            kind = _CONNECTED_GREETING if self.connected else _GREETING
            return kind + self.identity + self._peer
        head = _TAGGED | _tag(self.identity, self._peer)
        return (head << _ACK_BITS | int.from_bytes(acks, "big")).to_bytes(1 + _NAMES, "big")

    def is_own(self, control: bytes) -> bool:
        head = int.from_bytes(control, "big") >> _ACK_BITS
        return head ^ _TAGGED in self.tags if head & _TAGGED else super().is_own(control[1:])

    def hear_control(self, control: bytes) -> bytes | Heard:
        if len(control) != 1 + _NAMES:
            return Heard.NOTHING
        head, acks = divmod(int.from_bytes(control, "big"), 1 << _ACK_BITS)
        if not head & _TAGGED:
            return self._hear_greeting(control[:1], control[1:4], control[4:])
        expected = _TAGGED | _tag(self._peer, self.identity)
        self._peer_is_connected = self.connected and head == expected
        return acks.to_bytes(self._ack_size, "big") if self._peer_is_connected else Heard.NOTHING

    def unlabelled(self, frame: bytes) -> bytes:
        check = _check(self._peer, self.identity)
        return frame[len(check) :] if self.connected and frame.startswith(check) else b""

    def _hear_greeting(self, kind: bytes, sender: bytes, echo: bytes) -> Heard:
        if self._is_new_peer(sender, echo):
            return Heard.NEW_PEER
        was_connected = self.connected
        self._peer_is_connected = self._is_peer(sender, echo) and kind == _CONNECTED_GREETING
        if self.connected and not was_connected:
            if (tag := _tag(self.identity, self._peer)) in self.tags:
                return Heard.NEW_PEER
            self.tags.append(tag)
        return Heard.NOTHING


def _check(sender: bytes, peer: bytes) -> bytes:
    """The two directions differ in the last bit, so that an end never takes its own piece."""
    digest = zlib.crc32(min(sender, peer) + max(sender, peer)) >> 17
    return (digest << 1 | (sender > peer)).to_bytes(2, "big")


def _tag(sender: bytes, peer: bytes) -> int:
    return int.from_bytes(_check(sender, peer), "big") >> (16 - _TAG_BITS)

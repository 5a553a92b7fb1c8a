# SPDX-License-Identifier: GPL-3.0-or-later
"""Selective repeat for slots whose size changes. What was lost is cut anew to fit the next one.

The records form a stream of bytes. A piece of a frame holds segments of it, and has a number that
is never used again. Acknowledgements name pieces, so it is always known which copy of a segment
arrived. A piece is lost once a later one has arrived, or its answer is overdue. After the last
frame, empty ones probe for that.
"""

import heapq
import struct
from collections import deque
from collections.abc import Callable
from itertools import takewhile
from typing import NamedTuple

from .records import Packer, Unpacker
from .sessions import Session, TaggedSession
from .windows import unwrap

_SEGMENT = struct.Struct(">IH")  # its offset in the stream, and its length
_ENDS = 0x8000  # in a length: a record ends with this segment
_ONCE = 1  # The piece will not be repeated.
_PROBE_GAPS = (2, 4, 8)  # control messages from the last frame to each probe; the last repeats
_WRAP = 1 << 32
_LONGEST_ROUND_TRIP = 120  # frames, until one has been measured
WINDOW_BYTES = 1 << 20  # It covers the round trip of the longest leads at the fastest rate.


class _Segment(NamedTuple):
    offset: int
    data: bytes
    ends: bool


class _Flight(NamedTuple):
    frame: int  # the count of those sent before
    segments: list[_Segment]


class StreamTransfer:
    """One session's traffic, both ways, with one piece to a frame."""

    session: type[Session] = Session
    in_pieces = False
    _number_bits, _flag_bits = 32, 8  # at the head of a piece
    _newest_bits, _history_bits = 8, 16  # acknowledged: the newest piece, and those before it
    _older = 0  # The oldest of those bits also vouches for so many pieces before its own.
    _most_ahead = 120  # of the newest acknowledged, so that its bits are never ambiguous
    ack_size = 3

    def __init__(self, packer: Packer, retransmit: bool, first_number: int) -> None:
        self._packer, self._retransmit = packer, retransmit
        self._head_size = (self._number_bits + self._flag_bits) // 8
        self._offset = self._needed = self._newest = self._acknowledged = first_number
        self._number, self._frames = first_number + 1, 0
        self._probing = self._once = False
        self._flying: dict[int, _Flight] = {}
        self._frame_of: dict[int, int] = {}  # for each number beyond the newest acknowledged
        self._round_trips: deque[int] = deque(maxlen=8)  # in frames
        self._lost: list[_Segment] = []  # a heap
        self._sent_at = self._probes = 0
        # Bit n is set if the piece n before the newest has arrived, or would be before the first.
        self._seen = (1 << self._older) - 1
        self._held: list[_Segment] = []  # a heap
        self._held_bytes = 0
        self._records = bytearray()
        self._unpacker = Unpacker()

    @property
    def settled(self) -> bool:
        return not self._flying and not self._lost

    @property
    def to_repeat(self) -> int:
        return sum(_SEGMENT.size + len(each.data) for each in self._lost)

    def slots_moved(self) -> None:
        """The next frame's answer tells what was lost."""

    def can_use(self, capacity: int) -> bool:
        return True

    def next_frame(self, rooms: list[int], now: int, round_trip: int) -> tuple[list[bytes], bool]:
        patience = 1.25 * max(self._round_trips, default=_LONGEST_ROUND_TRIP) + 2
        self._give_up(lambda _, flight: flight.frame < self._frames - patience)
        if rooms[0] <= self._head_size + _SEGMENT.size + 2:
            return [], False
        if self._retransmit and self._number + len(rooms) > self._acknowledged + self._most_ahead:
            # This number never holds data, so it may be sent until it draws an answer.
            self._probing = True
            return [self._head()] * len(rooms), False
        self._number, self._probing = self._number + self._probing, False
        repeats, window_end = bool(self._lost), self._oldest_offset() + WINDOW_BYTES
        loads = [self._segments(room - self._head_size, window_end) for room in rooms]
        gap = _PROBE_GAPS[min(self._probes, len(_PROBE_GAPS) - 1)]
        if not any(loads) and not (self._flying and now - self._sent_at >= gap):
            return [], False
        self._sent_at, self._probes = now, 0 if any(loads) else self._probes + 1
        pieces = [self._piece(segments) for segments in loads]
        self._frames += 1
        return pieces, repeats

    def _head(self) -> bytes:
        number, flags = self._number % (1 << self._number_bits), 0 if self._retransmit else _ONCE
        return (number << self._flag_bits | flags).to_bytes(self._head_size, "big")

    def _piece(self, segments: list[_Segment]) -> bytes:
        piece = self._head()
        for offset, data, ends in segments:
            piece += _SEGMENT.pack(offset % _WRAP, len(data) | _ENDS * ends) + data
        if self._retransmit:
            self._frame_of[self._number] = self._frames
            if segments:
                self._flying[self._number] = _Flight(self._frames, segments)
        self._number += 1
        return piece

    def _segments(self, room: int, window_end: int) -> list[_Segment]:
        """What was lost goes first."""
        segments = self._repeats(room)
        room -= sum(_SEGMENT.size + len(each.data) for each in segments)
        in_window = self._offset + room <= window_end
        if in_window and (records := self._packer.fill(room - _SEGMENT.size)):
            segments.append(_Segment(self._offset, records, True))
            self._offset += len(records)
        return segments

    def _repeats(self, room: int) -> list[_Segment]:
        segments = []
        while self._lost and (room := room - _SEGMENT.size) > 0:
            offset, data, ends = heapq.heappop(self._lost)
            if len(data) > room:
                heapq.heappush(self._lost, _Segment(offset + room, data[room:], ends))
                data, ends = data[:room], False
            segments.append(_Segment(offset, data, ends))
            room -= len(data)
        return segments

    def _oldest_offset(self) -> int:
        groups = (self._lost, *(flight.segments for flight in self._flying.values()))
        return min((group[0].offset for group in groups if group), default=self._offset)

    def hear_acks(self, acks: bytes, now: int) -> int:
        short, before = divmod(int.from_bytes(acks, "big"), 1 << self._history_bits)
        newest = self._acknowledged + (short - self._acknowledged) % (1 << self._newest_bits)
        if newest > self._number:
            return 0
        if newest in self._frame_of:
            self._round_trips.append(self._frames - self._frame_of[newest])
        for number in range(self._acknowledged, newest + 1):
            self._frame_of.pop(number, None)
        self._acknowledged, seen = newest, before << 1 | 1
        if seen >> self._history_bits:
            seen |= ((1 << self._older) - 1) << (self._history_bits + 1)
        arrived = [n for n in self._flying if n <= newest and seen >> (newest - n) & 1]
        frames = {self._flying.pop(number).frame for number in arrived}
        self._give_up(lambda number, _: number < newest)
        return len(frames)

    def _give_up(self, is_lost: Callable[[int, _Flight], bool]) -> None:
        """From the oldest piece on."""
        for number, flight in list(takewhile(lambda each: is_lost(*each), self._flying.items())):
            del self._flying[number]
            for segment in flight.segments:
                heapq.heappush(self._lost, segment)

    def acks(self) -> bytes:
        newest = self._newest % (1 << self._newest_bits)
        oldest, recent = divmod(self._seen >> 1, 1 << (self._history_bits - 1))
        before = (oldest.bit_count() > self._older) << (self._history_bits - 1) | recent
        return (newest << self._history_bits | before).to_bytes(self.ack_size, "big")

    def hear_frame(self, frame: bytes) -> None:
        """Takes one piece."""
        if len(frame) < self._head_size:
            return
        short, flags = divmod(int.from_bytes(frame[: self._head_size], "big"), 1 << self._flag_bits)
        segments, at = [], self._head_size
        while at + _SEGMENT.size <= len(frame):
            offset, length = _SEGMENT.unpack_from(frame, at)
            start, at = at + _SEGMENT.size, at + _SEGMENT.size + length % _ENDS
            if start == at or at > len(frame):  # The rest is padding.
                break
            offset = unwrap(offset, self._needed, _WRAP)
            segments.append(_Segment(offset, frame[start:at], length >= _ENDS))
        self._once = bool(flags & _ONCE)
        # Not taking PDUs stops the sender, since what does not fit is not acknowledged.
        if self._once and self._held_bytes > WINDOW_BYTES:
            return
        if not self._once and any(x.offset > self._needed + WINDOW_BYTES for x in segments):
            return
        for segment in segments:
            if segment.offset + len(segment.data) > self._needed and segment not in self._held:
                heapq.heappush(self._held, segment)
                self._held_bytes += len(segment.data)
        self._note(unwrap(short, self._newest, 1 << self._number_bits))

    def _note(self, number: int) -> None:
        ahead, span = number - self._newest, self._history_bits + 1 + self._older
        if ahead > 0:
            self._newest, self._seen = number, self._seen << min(ahead, span)
        self._seen = (self._seen | 1 << min(max(0, -ahead), span)) % (1 << span)

    def take(self) -> list[bytes] | None:
        while self._held and (self._once or self._held[0].offset <= self._needed):
            offset, data, ends = heapq.heappop(self._held)
            self._held_bytes -= len(data)
            if offset > self._needed:
                self._needed = offset
                self._unpacker.skip()
            if offset + len(data) > self._needed:
                self._records += data[self._needed - offset :]
                self._needed = offset + len(data)
                if ends:
                    records, self._records = bytes(self._records), bytearray()
                    return self._unpacker.read(records)
        return None


class PieceTransfer(StreamTransfer):
    """Each codeword of a frame is a piece, so that only the lost ones are repeated."""

    session = TaggedSession
    in_pieces = True
    _number_bits, _flag_bits = 15, 1
    _newest_bits, _history_bits = 10, 32
    _older = 224  # Without it, a second of lost acknowledgements would have much repeated.
    _most_ahead = 1000
    ack_size = 6

# SPDX-License-Identifier: GPL-3.0-or-later
"""Selective repeat for slots whose size changes. What was lost is cut anew to fit the next one.

The records form a stream of bytes. A frame holds segments of it, and has a number that is never
used again. Acknowledgements name frames, so it is always known which copy of a segment arrived.
A frame is lost once a later one has arrived, or its answer is overdue. After the last frame, empty
ones probe for that.
"""

import heapq
import struct
from collections import deque
from typing import NamedTuple

from .records import Packer, Unpacker
from .windows import unwrap

_ACKS = struct.Struct(">BH")  # the newest frame, and a bit for each of the 16 before it
_HEAD = struct.Struct(">IB")  # the frame's number, and flags
_SEGMENT = struct.Struct(">IH")  # its offset in the stream, and its length
_ENDS = 0x8000  # in a length: a record ends with this segment
_ONCE = 1  # The frame will not be repeated.
_PROBE_GAPS = (2, 4, 8)  # control messages from the last frame to each probe; the last repeats
_WRAP = 1 << 32
_FRAMES_AHEAD = 120  # of the newest acknowledged, so that its 8 bits are never ambiguous
WINDOW_BYTES = 1 << 20  # It covers the round trip of the longest leads at the fastest rate.


class _Segment(NamedTuple):
    offset: int
    data: bytes
    ends: bool


class StreamTransfer:
    """One session's traffic, both ways. It has the methods of FrameTransfer."""

    ack_size = _ACKS.size

    def __init__(self, packer: Packer, retransmit: bool, first_number: int) -> None:
        self._packer, self._retransmit = packer, retransmit
        self._offset = self._needed = self._newest = self._acknowledged = first_number
        self._number = first_number + 1
        self._probing = self._once = False
        self._flying: dict[int, list[_Segment]] = {}
        self._round_trips: deque[int] = deque(maxlen=8)  # in frames
        self._lost: list[_Segment] = []  # a heap
        self._sent_at = self._probes = 0
        self._seen = 0  # Bit n is set if the frame n before the newest has arrived.
        self._held: list[_Segment] = []  # a heap
        self._held_bytes = 0
        self._records = bytearray()
        self._unpacker = Unpacker()

    @property
    def settled(self) -> bool:
        return not self._flying and not self._lost

    @property
    def to_repeat(self) -> int:
        return sum(len(each.data) for each in self._lost)

    def can_use(self, capacity: int) -> bool:
        return True

    def next_frame(self, capacity: int, now: int, round_trip: int) -> tuple[bytes, bool]:
        patience = 1.25 * max(self._round_trips, default=_FRAMES_AHEAD) + 2
        self._give_up(self._number - patience)
        room = capacity - _HEAD.size
        flags = 0 if self._retransmit else _ONCE
        if room <= _SEGMENT.size + 2:
            return b"", False
        if self._retransmit and self._number >= self._acknowledged + _FRAMES_AHEAD:
            # This number never holds data, so it may be sent until it draws an answer.
            self._probing = True
            return _HEAD.pack(self._number % _WRAP, flags), False
        self._number, self._probing = self._number + self._probing, False
        segments = self._repeats(room)
        repeats = bool(segments)
        room -= sum(_SEGMENT.size + len(each.data) for each in segments)
        in_window = self._offset + room <= self._oldest_offset(segments) + WINDOW_BYTES
        if in_window and (records := self._packer.fill(room - _SEGMENT.size)):
            segments.append(_Segment(self._offset, records, True))
            self._offset += len(records)
        gap = _PROBE_GAPS[min(self._probes, len(_PROBE_GAPS) - 1)]
        if not segments and not (self._flying and now - self._sent_at >= gap):
            return b"", False
        self._sent_at, self._probes = now, 0 if segments else self._probes + 1
        frame = _HEAD.pack(self._number % _WRAP, flags)
        for offset, data, ends in segments:
            frame += _SEGMENT.pack(offset % _WRAP, len(data) | _ENDS * ends) + data
        if self._retransmit and segments:
            self._flying[self._number] = segments
        self._number += 1
        return frame, repeats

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

    def _oldest_offset(self, going: list[_Segment]) -> int:
        groups = (going, self._lost, *self._flying.values())
        return min((group[0].offset for group in groups if group), default=self._offset)

    def hear_acks(self, acks: bytes, now: int) -> int:
        short, before = _ACKS.unpack_from(acks)
        newest = unwrap(short, self._acknowledged, 256)
        if not self._acknowledged <= newest <= self._number:
            return 0
        if newest > self._acknowledged:
            self._round_trips.append(self._number - newest)
        self._acknowledged, seen = newest, before << 1 | 1
        arrived = [n for n in self._flying if n <= newest and seen >> (newest - n) & 1]
        self._flying = {n: each for n, each in self._flying.items() if n not in arrived}
        self._give_up(newest)
        return len(arrived)

    def _give_up(self, before: float) -> None:
        for number in [each for each in self._flying if each < before]:
            for segment in self._flying.pop(number):
                heapq.heappush(self._lost, segment)

    def acks(self) -> bytes:
        return _ACKS.pack(self._newest % 256, self._seen >> 1)

    def hear_frame(self, frame: bytes) -> None:
        if len(frame) < _HEAD.size:
            return
        short, flags = _HEAD.unpack_from(frame)
        segments, at = [], _HEAD.size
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
        ahead = unwrap(short, self._newest, _WRAP) - self._newest
        if ahead > 0:
            self._newest, self._seen = self._newest + ahead, self._seen << min(ahead, 17)
        self._seen = (self._seen | 1 << min(max(0, -ahead), 17)) & 0x1FFFF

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

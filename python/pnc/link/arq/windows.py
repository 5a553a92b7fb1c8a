# SPDX-License-Identifier: GPL-3.0-or-later
"""The two windows of selective repeat. Their sequence numbers never wrap; those on the air do."""

from collections import deque
from dataclasses import dataclass

WINDOW = 32
MODULUS = 1 << 16
_LONG_AGO = -(1 << 30)


def unwrap(short: int, near: int, modulus: int = MODULUS) -> int:
    """The number nearest to `near` that is `short` on the air."""
    return near + (short - near + modulus // 2) % modulus - modulus // 2


@dataclass
class _InFlight:
    records: bytes
    first_sent_at: int
    sent_at: int


class SendWindow:
    """Keeps each frame until it is acknowledged. Time counts the peer's control messages."""

    def __init__(self, first: int) -> None:
        self.frames: dict[int, _InFlight] = {}
        self._next = self._peer_needs = first
        self._newest_arrival = -1  # when the latest frame that is known to have arrived was sent
        self._round_trips: deque[int] = deque(maxlen=64)

    def has_room(self) -> bool:
        return self._next < self._peer_needs + WINDOW

    def add(self, records: bytes, now: int, keep: bool) -> int:
        self._next += 1
        if keep:
            self.frames[self._next - 1] = _InFlight(records, now, now)
        else:
            self._peer_needs = self._next
        return self._next - 1

    def repeat(self, now: int, round_trip: int) -> tuple[int, bytes] | None:
        """The oldest frame that counts as lost: a later one arrived, or its answer is overdue."""
        patience = min(self._round_trips, default=round_trip) * 5 // 4 + 2
        for number, frame in self.frames.items():
            if frame.sent_at < self._newest_arrival or now - frame.sent_at > patience:
                frame.sent_at = now
                return number, frame.records
        return None

    def expire(self) -> None:
        for frame in self.frames.values():
            frame.sent_at = _LONG_AGO
        self._round_trips.clear()

    def acknowledge(self, short_needed: int, held: int, now: int) -> int:
        """Returns how many frames that settles."""
        needed = unwrap(short_needed, self._peer_needs)
        if not self._peer_needs <= needed <= self._next:
            return 0
        self._peer_needs = needed
        settled = [n for n in self.frames if n < needed or held >> (n - needed) & 1]
        for number in settled:
            # It is unknown which copy arrived. Taking the first errs on the side of waiting.
            sent_at = self.frames.pop(number).first_sent_at
            self._newest_arrival = max(self._newest_arrival, sent_at)
            self._round_trips.append(now - sent_at)
        return len(settled)


class ReceiveWindow:
    """Holds frames until they are taken in order. Not taking them stops the sender."""

    def __init__(self, first: int) -> None:
        self.needed = first
        self._frames: dict[int, bytes] = {}

    def held(self) -> int:
        """Bit n is set if frame `needed + n` is here."""
        return sum(1 << (number - self.needed) for number in self._frames)

    def add(self, short: int, records: bytes) -> None:
        number = unwrap(short, self.needed)
        if 0 <= number - self.needed < WINDOW:
            self._frames[number] = records

    def give_up_before(self, short: int) -> bool:
        """Stops waiting for earlier frames. True if any were missed or not yet taken."""
        number = unwrap(short, self.needed)
        if number <= self.needed + len(self._frames) and len(self._frames) < WINDOW:
            return False
        self.needed = max(number, self.needed)
        self._frames.clear()
        return True

    def take(self) -> bytes | None:
        records = self._frames.pop(self.needed, None)
        self.needed += records is not None
        return records

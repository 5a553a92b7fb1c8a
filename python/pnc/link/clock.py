# SPDX-License-Identifier: GPL-3.0-or-later
"""Link time, which counts samples and never jumps."""

Time = int
FOREVER: Time = 1 << 62

# A driver that loses samples is back sooner than this, so a longer gap is a step of its clock.
_LONGEST_OVERFLOW_S = 1.0


class LinkClock:
    """Between link time and a radio's ticks, whose clock may be set at any moment."""

    def __init__(self) -> None:
        self._offset: int | None = None  # link time, less the tick

    @property
    def is_set(self) -> bool:
        return self._offset is not None

    def tick_of(self, time: Time) -> int:
        return time - (self._offset or 0)

    def time_of(self, tick: int) -> Time:
        return tick + (self._offset or 0)

    def is_step(self, now: Time, tick: int, samp_rate: float) -> bool:
        """Whether a stream that stood at `now` cannot have reached `tick` by losing samples."""
        gap = self.time_of(tick) - now
        return not self.is_set or not 0 <= gap <= _LONGEST_OVERFLOW_S * samp_rate

    def set(self, now: Time, tick: int) -> None:
        """Link time starts at the first tick, and after that goes on from `now`."""
        self._offset = 0 if self._offset is None else now - tick

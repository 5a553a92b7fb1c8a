# SPDX-License-Identifier: GPL-3.0-or-later
"""What an end node learns of the relay: its clock and carrier, and how its own bursts arrive."""

from collections import deque
from statistics import linear_regression, median

from .beacon import Feedback


class RelayClock:
    """A straight line from the relay's time to the node's ticks, through the recent beacons."""

    def __init__(self, time: int, tick: float, cfo: float) -> None:
        self._beacons: deque[tuple[int, float]] = deque(maxlen=24)
        self._cfos: deque[float] = deque(maxlen=5)
        self.pace = 1.0  # ticks for each of the relay's samples
        self.add(time, tick, cfo)

    def add(self, time: int, tick: float, cfo: float) -> None:
        self._beacons.append((time, tick))
        self._cfos.append(cfo)
        self.cfo = median(self._cfos)  # cycles a sample
        self._time, self._tick = time, tick
        if len(self._beacons) > 1:
            times, ticks = zip(*((x - time, y - tick) for x, y in self._beacons))
            self.pace, offset = linear_regression(times, ticks)
            self._tick += offset

    @property
    def beacons(self) -> int:
        return len(self._beacons)

    @property
    def last_time(self) -> int:
        return self._time

    def drift(self, time: float) -> float:
        """How far off a beacon may be, in samples. At first the rates may differ by 200 ppm."""
        return 2e-4 * (time - self._time)

    def tick_of(self, time: float) -> float:
        return self._tick + (time - self._time) * self.pace

    def time_of(self, tick: float) -> float:
        return self._time + (tick - self._tick) / self.pace


class UplinkControl:
    """The timing advance and the level of a node's bursts.

    Feedback is about a burst of several cycles ago. It is added to the settings that this very
    burst had, so that the delay cannot make the loop overshoot.
    """

    def __init__(self) -> None:
        self.advance = 0.0  # samples
        self.level_db = 0.0
        self.confirmed_cycle: int | None = None  # the last in which the relay heard this node
        self._used: dict[int, tuple[float, float]] = {}

    def use(self, cycle: int) -> None:
        """Notes that a burst goes out with the present settings."""
        self._used[cycle] = (self.advance, self.level_db)
        if len(self._used) > 256:
            del self._used[next(iter(self._used))]

    def hear(self, cycle: int, feedback: Feedback) -> None:
        used = self._used.pop(cycle - feedback.age, None)
        if used is None:
            return
        error = used[0] + feedback.lateness - self.advance
        self.advance += error if self.confirmed_cycle is None else 0.25 * error
        step = used[1] + feedback.power_step_db - self.level_db
        self.level_db = max(-30.0, min(0.0, self.level_db + 0.2 * step))
        self.confirmed_cycle = cycle - feedback.age

    def forget(self) -> None:
        """The relay no longer hears this node."""
        self.confirmed_cycle, self.level_db = None, 0.0

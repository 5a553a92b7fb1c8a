# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the shortest lead that a host can keep."""

import math

FIRST_MS, MOST_MS = 40.0, 250.0
LEAST_MS = 11.0  # A driver may hold samples for half of this, so less would often be late.
_DOWN, _UP = 0.8, 2.0
_BACK = 0.35  # each step after a lone stall, so that four undo the longest
_ABOVE_FAILURE = 1.4
_CALM_S, _CALM_BURSTS = 0.25, 3  # before each step down
_REPORT_DELAY_S = 0.1
_FLOOR_S = 10.0
_RECURS_S = 3.0  # A stall so soon after the last, or after its floor has ended, is no accident.
_OF_A_BURST, _BURST_S = 0.75, 1.0


class LeadFinder:
    """A late or a long burst lengthens the lead.

    After a lone stall it soon goes back to what it was. Stalls that recur put a floor under it.

    A skipped slot only stops it from shrinking, since its cause may be a grant that came too late
    for a long lead.
    """

    def __init__(self) -> None:
        self.lead_ms = FIRST_MS
        self._late: int | None = None
        self._skipped = self._sent = 0
        self._calm_since = self._excused_until = self._floor_until = 0.0
        self._floor = LEAST_MS
        self._busy_until = 0.0
        self._stalled = False  # There has been no calm since the last late burst.
        self._wary_until = -math.inf
        self._back_to = math.inf  # the lead before a lone stall

    def make_room(self, seconds: float, burst_ms: float) -> None:
        """Long bursts take long to make and to read, so the lead grows before one is late."""
        needed = min(MOST_MS, _OF_A_BURST * burst_ms)
        if needed > _DOWN * self.lead_ms:
            self.lead_ms, self._busy_until = max(self.lead_ms, needed), seconds + _BURST_S

    def update(self, seconds: float, sent: int, late: int, skipped: int) -> float:
        """Takes the link's time and the running counts of bursts, and returns the lead in ms."""
        if self._late is None:
            self._excused_until = self._floor_until = self._busy_until = seconds
        elif late > self._late:
            self._back_off(seconds)
        elif (skipped == self._skipped or self._recovers) and seconds >= self._busy_until:
            if seconds - self._calm_since < _CALM_S or sent - self._sent < _CALM_BURSTS:
                return self.lead_ms
            self._step_down(seconds)
        self._calm_since, self._sent, self._late, self._skipped = seconds, sent, late, skipped
        return self.lead_ms

    @property
    def _recovers(self) -> bool:
        return self.lead_ms > self._back_to

    def _step_down(self, seconds: float) -> None:
        if seconds >= self._floor_until:
            self._floor = LEAST_MS
        if self._recovers:
            self.lead_ms = max(self._back_to, _BACK * self.lead_ms)
        else:
            self.lead_ms = max(self._floor, _DOWN * self.lead_ms)
        if not self._recovers:
            self._back_to = math.inf
        self._stalled = False

    def _back_off(self, seconds: float) -> None:
        if seconds < self._excused_until:  # One stall makes several bursts late.
            return
        if not self._stalled and seconds < self._wary_until:
            self._floor = min(MOST_MS, _ABOVE_FAILURE * self.lead_ms)
            self._floor_until, self._back_to = seconds + _FLOOR_S, math.inf
        elif not self._stalled:
            self._back_to = self.lead_ms
        self._stalled, self._wary_until = True, max(seconds, self._floor_until) + _RECURS_S
        self.lead_ms = min(MOST_MS, _UP * self.lead_ms)
        self._excused_until = seconds + 1e-3 * self.lead_ms + _REPORT_DELAY_S

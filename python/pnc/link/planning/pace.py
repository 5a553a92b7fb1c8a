# SPDX-License-Identifier: GPL-3.0-or-later
"""How long an adaptive link's cycles are at least, and where their uplink slots lie.

A cycle costs the hosts much the same whether it is full or empty, so an idle link has few. It keeps
its delay short by their shape: the uplinks lie one lead after the broadcast and one lead before
the next. So an answer goes up in the same cycle, and comes down in the next.
"""

from collections.abc import Iterable
from typing import NamedTuple

from ..grants import Status

_SHORTEST_S = 0.006  # Shorter cycles would cost the hosts more than they save in delay.
_IDLE_S = 0.036  # A ping takes one and a half of these, and two leads.
_LONGEST_SHAPED_S = 0.08  # Leads that need more are spanned sooner by several plain cycles.
_PLAIN_IDLE_S = 0.02
_ANSWER_S = 0.008  # for a broadcast to end and reach the host, and for a program to answer it
_SLACK_S = 0.001  # for a lead that grows a little
_FEW_BYTES = 600  # A demand up to this, such as some pings and their repeats, leaves a link idle.
_IDLE_AFTER_S = 0.3  # Traffic such as TCP's comes in bursts.


class Spacing(NamedTuple):
    """The least seconds of a cycle."""

    before_uplinks: float  # from its start
    after_uplinks: float
    whole: float


class Pace:
    def __init__(self) -> None:
        self._busy_at: float | None = None

    def spacing(self, now: float, statuses: Iterable[Status | None], lead_ms: float) -> Spacing:
        """Takes the time in seconds, the end nodes' last words, and the relay's own lead."""
        locked = [status for status in statuses if status and status.locked]
        if self._busy_at is None or len(locked) < 2 or max(x.demand for x in locked) > _FEW_BYTES:
            self._busy_at = now
        if now - self._busy_at < _IDLE_AFTER_S:
            return Spacing(0, 0, _SHORTEST_S)
        before = 1e-3 * max(status.lead_ms for status in locked) + _ANSWER_S
        after = 1e-3 * lead_ms + _SLACK_S
        if before + after > _LONGEST_SHAPED_S:
            return Spacing(0, 0, _PLAIN_IDLE_S)
        return Spacing(max(before, _IDLE_S - after), after, 0)

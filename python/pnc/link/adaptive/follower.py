# SPDX-License-Identifier: GPL-3.0-or-later
"""An end node's picture of an adaptive relay."""

from collections import deque

from ... import _native
from ..station import Stats
from ..tracking import RelayClock, UplinkControl
from .grants import Grant, GrantBeacon, Heard


class Follower:
    """All that a node knows of one run of an adaptive relay."""

    def __init__(self, beacon: GrantBeacon, report: _native.link_report) -> None:
        self.identity, self.relay_lead_ms = beacon.identity, beacon.lead_ms
        self.clock = RelayClock(beacon.time, report.start, report.cfo)
        self.uplink = UplinkControl()
        self.due: deque[Grant] = deque()  # its own, yet to be sent
        self.frames: dict[int, bytes] = {}  # by the grant's number
        self.deaf: deque[tuple[int, int]] = deque()  # the uplink slots, in the relay's time
        self.number = beacon.grants[0].number if beacon.grants else 0  # of the latest grant
        self.sent_in: deque[int] = deque(maxlen=200)  # the numbers of grants
        self.calls = 0  # ranging bursts since the relay last heard this node
        self.other_heard: Heard | None = None
        self.taken_until = 0  # Up to this tick, another node has this one's name.
        self.snr_db = report.snr_db
        self.demand = 0
        self.choice: Stats = {}

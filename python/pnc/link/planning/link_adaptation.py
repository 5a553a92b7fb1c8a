# SPDX-License-Identifier: GPL-3.0-or-later
"""Learns of the links from the nodes' bursts and lost frames, and chooses each cycle's slots."""

import numpy as np

from ... import _native
from ..encodings.adaptive import FAILURE_MODULUS
from ..grants import Node, Status
from ..settings import NodeSettings
from .allocations import Allocation, allocations, broadcast_mcs, is_forwarded
from .channels import Channels
from .sizing import LEAST_BYTES, Load, Sizer, Slots, Uplink

_DEMAND_HALF_LIFE_S = 0.15  # It falls slowly, since traffic such as TCP's comes in bursts.
_RETHINK_S, _IDLE_RETHINK_S = 0.03, 0.15
# Short frames have weaker codes, and on an idle link a slow rate costs little.
_IDLE_CAUTION_DB = 5


class LinkAdaptation:
    """Times are in seconds."""

    def __init__(self, sizer: Sizer) -> None:
        self._sizer, self._channels = sizer, Channels()
        self._reports: dict[Node, tuple[Status, float]] = {}  # the last of each, and its time
        self._demands = dict.fromkeys(Node, 0.0)  # bytes
        self._forwarded = ""  # the last strategy whose broadcast was not decoded
        self._now = self._thought_at = 0.0
        self._policy: tuple[str, str, bool] | None = None  # what `_allocations` are for
        self._allocations: list[Allocation] = []
        self._idle_slots: Slots | None = None

    def measure(
        self, node: Node, report: _native.link_report, backoff_db: float, status: Status, now: float
    ) -> None:
        before, then = self._reports.get(node, (status, now))
        self._now, self._reports[node] = now, (status, now)
        held = self._demands[node] * 0.5 ** ((now - then) / _DEMAND_HALF_LIFE_S)
        self._demands[node] = max(status.demand, held if held > LEAST_BYTES else 0)
        snrs = np.asarray(report.carrier_snrs, float) * 10 ** (backoff_db / 10)
        self._channels.measure(node, snrs, status.snr_db, now)
        if before.locked and status.locked and self._channels.settled(now):
            uses = (("down", node), (self._forwarded or "down", node.partner))
            for use, new, old in zip(uses, status.failures, before.failures):
                for _ in range((int(new) - int(old)) % FAILURE_MODULUS):
                    self._channels.margins.lost(*use)

    def judge(self, slots: Slots, index: int, reception: _native.ma_reception) -> None:
        """Corrects the margins by the frames of an uplink slot, if the relay can check them."""
        content, margins = reception.content, self._channels.margins
        lost = [
            sent > 0 and (content.kind == "none" or not kept)
            for sent, kept in zip(reception.lengths, content.lengths)
        ]
        for node, sender in zip(Node, slots.uplinks[index].senders):
            if not sender or not reception.lengths[node] or is_forwarded(slots.strategy):
                continue
            excused = sender.margin == "second" and lost[node.partner]
            if not lost[node]:
                margins.arrived(sender.margin, node)
            elif not excused and self._channels.settled(self._now):
                margins.lost(sender.margin, node)

    def drowned(self, uplink: Uplink, node: Node) -> None:
        """A header that is lost beside the partner's counts against the strategy."""
        if sender := uplink.senders[node]:
            self._channels.margins.lost(sender.margin, node)

    def broadcast(self, load: Load, content: _native.relayed) -> None:
        """A frame counts as arrived unless its listener reports otherwise."""
        if is_forwarded(load.mode):
            self._forwarded = load.mode
        for node in (node for node in Node if content.lengths[node]):
            use = (load.mode, node) if is_forwarded(load.mode) else ("down", node.partner)
            self._channels.margins.arrived(*use)

    def choose(self, settings: NodeSettings) -> Slots:
        demands = [round(self._demands[node]) for node in Node]
        busy, elapsed = max(demands) > LEAST_BYTES, self._now - self._thought_at
        policy = (settings.scheme, settings.relay_mode, busy)
        if policy != self._policy or elapsed >= (_RETHINK_S if busy else _IDLE_RETHINK_S):
            self._channels.margins.caution_db = 0 if busy else _IDLE_CAUTION_DB
            self._channels.margins.relax(elapsed)
            self._allocations = allocations(settings.scheme, settings.relay_mode, self._channels)
            listeners = ([Node.B], [Node.A], list(Node))
            self._sizer.down = [broadcast_mcs(self._channels, each) for each in listeners]
            self._policy, self._thought_at, self._idle_slots = policy, self._now, None
        slots = self._idle_slots or self._sizer.choose(self._allocations, demands)
        self._idle_slots = None if busy else slots  # Idle cycles are many and all alike.
        return slots

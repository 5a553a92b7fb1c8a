# SPDX-License-Identifier: GPL-3.0-or-later
"""What an adaptive relay learns of the end nodes, from their bursts and their lost frames."""

from dataclasses import dataclass

import numpy as np

from ... import _native
from .channels import Channels
from .grants import FAILURE_MODULUS, LINK_BYTES, Grant, Heard, Status
from .sizing import FORWARDED, LEAST_BYTES
from .timeline import Cycle

_DEMAND_HALF_LIFE_S = 0.15
_MOST_MISSES = 8  # slots in a row, after which a node must range again


@dataclass
class Node:
    heard: Heard
    status: Status
    demand: float  # Bytes. It falls slowly, since traffic such as TCP's comes in bursts.
    heard_at: float
    misses: int = 0


class Census:
    """Times are in seconds."""

    def __init__(self) -> None:
        self.nodes: list[Node | None] = [None, None]
        self.channels = Channels()
        self._forwarded = "amplify"  # the last such strategy

    def hear(
        self, node: int, grant: Grant, report: _native.link_report, control: bytes, now: float
    ) -> None:
        status, before = Status.parse(control[LINK_BYTES:]), self.nodes[node]
        heard = Heard(grant.number, report.start - grant.start, control[:LINK_BYTES])
        held = (
            before.demand * 0.5 ** ((now - before.heard_at) / _DEMAND_HALF_LIFE_S) if before else 0
        )
        demand = max(status.demand, held if held > LEAST_BYTES else 0)
        self.nodes[node] = Node(heard, status, demand, now)
        snrs = np.asarray(report.carrier_snrs, float) * 10 ** (grant.backoffs_db[node] / 10)
        self.channels.measure(node, snrs, status.snr_db, now)
        if before and status.locked and self.channels.settled(now):
            uses = (("down", node), (self._forwarded, 1 - node))
            for use, new, old in zip(uses, status.failures, before.status.failures):
                for _ in range((new - old) % FAILURE_MODULUS):
                    self.channels.margins.lost(*use)

    def judge(self, cycle: Cycle, index: int, reception: _native.ma_reception, now: float) -> None:
        """Corrects the margins by the frames of an uplink slot, if the relay can check them."""
        if cycle.strategy in FORWARDED:
            return
        content = reception.content
        lost = [
            sent > 0 and (content.kind == "none" or not kept)
            for sent, kept in zip(reception.lengths, content.lengths)
        ]
        for node, sending in enumerate(cycle.uplinks[index].senders):
            if not sending or not reception.lengths[node]:
                continue
            excused = sending.margin == "second" and lost[1 - node]
            if not lost[node]:
                self.channels.margins.arrived(sending.margin, node)
            elif not excused and self.channels.settled(now):
                self.channels.margins.lost(sending.margin, node)

    def broadcast(self, strategy: str, content: _native.relayed) -> None:
        """A frame counts as arrived unless its listener reports otherwise."""
        if strategy in FORWARDED:
            self._forwarded = strategy
        for node in (node for node in (0, 1) if content.lengths[node]):
            use = (strategy, node) if strategy in FORWARDED else ("down", 1 - node)
            self.channels.margins.arrived(*use)

    def close(self, cycle: Cycle) -> None:
        """Notes the bursts that did not come."""
        for index, grant in enumerate(cycle.grants):
            for node, known in enumerate(self.nodes):
                if not known or grant.codings[node] is None or (index, node) in cycle.heard:
                    continue
                known.misses += 1
                # A header that drowns beside the other node's counts against the strategy.
                if (index, 1 - node) in cycle.heard and cycle.uplinks:
                    sending = cycle.uplinks[index].senders[node]
                    assert sending
                    self.channels.margins.lost(sending.margin, node)
                if known.misses > _MOST_MISSES:
                    self.nodes[node] = None

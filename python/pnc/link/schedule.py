# SPDX-License-Identifier: GPL-3.0-or-later
"""The slots of a fixed link, which every node can work out from a few numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from .clock import Time
from .grants import RANGING, Grant, Node
from .layouts import Layouts, coding_numbered
from .settings import MODES, NodeSettings

BEACON_SIZES = {1: 42, 2: 43}  # by frame version
_LONGEST_SLOT = 250_000  # samples


@dataclass(frozen=True)
class Plan:
    scheme: str
    payload: int  # the most bytes in a frame
    coding: int  # its number
    guard: int  # samples after each slot
    room: int  # in a broadcast slot, as the relay modes number it
    frame_version: int

    def __post_init__(self) -> None:
        NodeSettings(payload=self.payload, guard=self.guard).checked()
        if self.payload > coding_numbered(self.coding).max_payload:
            raise ValueError(f"a payload beyond 1500 bytes needs LDPC, and this has {self.payload}")
        if self.frame_version == 1 and self.coding > 2:
            raise ValueError("frame version 1 has neither LDPC nor Gray QAM")
        _check_version(self.longest_mode, self.frame_version)

    @staticmethod
    def of(settings: NodeSettings) -> "Plan":
        # Version 3 changes only adaptive links.
        mode, version = settings.relay_mode, min(settings.frame_version, max(BEACON_SIZES))
        _check_version(mode, version)
        scheme = "pnc" if settings.scheme == "auto" else settings.scheme
        coding = settings.coding().number
        return Plan(scheme, settings.payload, coding, settings.guard, MODES[mode].room, version)

    @property
    def longest_mode(self) -> str:
        """A relay mode whose broadcasts need this room."""
        for name, traits in MODES.items():
            if traits.room == self.room:
                return name
        raise ValueError(f"no relay mode has the room {self.room}")


def _check_version(mode: str, version: int) -> None:
    if version < MODES[mode].first_version:
        raise ValueError(f"frame version {version} does not have the relay mode {mode}")


class Schedule:
    """Broadcast slots, then uplink slots, then a short one in which a node that does not know its
    timing advance yet can be heard. A has that one in even cycles, and B in odd ones."""

    def __init__(self, layouts: Layouts, plan: Plan) -> None:
        self.plan, self.guard = plan, max(plan.guard, layouts.shortest_guard)
        coding, version = coding_numbered(plan.coding), plan.frame_version
        self.broadcast_length = layouts.own.longest_bc_length(
            plan.payload, coding, BEACON_SIZES[version], plan.longest_mode, version
        )
        self._uplink_length = layouts.own.ma_length(plan.payload, coding)
        if self._uplink_length > _LONGEST_SLOT:
            raise ValueError(
                f"a payload of {plan.payload} bytes takes {self._uplink_length:,} samples at this "
                f"rate, and the limit for a slot is {_LONGEST_SLOT:,}"
            )
        self._ranging_length = layouts.uplink_length(0) + 2 * self.guard
        self._senders = [tuple(Node)] if plan.scheme == "pnc" else [(node,) for node in Node]
        self._padded = plan.scheme == "pnc" and coding.ldpc
        self.length = 0  # of a cycle. The starts below count from its beginning.
        broadcasts = 2 if plan.scheme == "routing" else 1
        self.broadcast_starts = [self._add(self.broadcast_length) for _ in range(broadcasts)]
        self._uplink_starts = [self._add(self._uplink_length) for _ in self._senders]
        self._ranging_start = self._add(self._ranging_length)

    def _add(self, length: int) -> int:
        start, self.length = self.length, self.length + length + self.guard
        return start

    def grants(self, cycle: int, origin: Time = 0) -> list[Grant]:
        """`origin` is the start of cycle 0."""
        plan, base = self.plan, origin + cycle * self.length

        def codings(*senders: Node) -> tuple[int | None, int | None]:
            a, b = (plan.coding if node in senders else None for node in Node)
            return a, b

        data = [
            Grant(
                cycle,
                base + start,
                self._uplink_length,
                plan.longest_mode if plan.scheme == "pnc" else plan.scheme,
                codings(*senders),
                (plan.payload, plan.payload),
                last=False,
                padded=self._padded,
            )
            for start, senders in zip(self._uplink_starts, self._senders)
        ]
        start, caller = base + self._ranging_start, codings(Node(cycle % 2))
        return [
            *data,
            Grant(cycle, start, self._ranging_length, RANGING, caller, only_unlocked=True),
        ]

    def cycles_after(self, time: Time) -> Iterator[list[Grant]]:
        """The grants of each cycle whose uplinks all start after that time."""
        first = (time - self._uplink_starts[0]) // self.length + 1
        return map(self.grants, count(first))

# SPDX-License-Identifier: GPL-3.0-or-later
"""The cycle of slots that the relay sets and its beacons announce. Times are in its samples."""

from collections.abc import Iterator
from dataclasses import dataclass

from .. import _native
from .settings import check_fields, choice, coding_for

BEACON_SIZES = {1: 42, 2: 43}  # by frame version
# For each relay mode, the one whose broadcasts need the same room.
SLOTS_LIKE = {"auto": "denoise", "separate": "decode"} | {
    x: x for x in ("denoise", "decode", "amplify")
}
_LONGEST_SLOT = 250_000  # samples
# Who sends in each slot that carries data.
_BROADCASTS = {"pnc": 1, "xor": 1, "routing": 2}
_UPLINKS = {"pnc": ("ab",), "xor": ("a", "b"), "routing": ("a", "b")}


def shortest_guard(fft_len: int, cp_len: int) -> int:
    return 3 * (fft_len + cp_len)


@dataclass(frozen=True)
class Plan:
    scheme: str
    payload: int  # the most bytes in a frame
    coding: int  # its number
    guard: int  # samples after each slot
    slots_like: str  # one of the values of SLOTS_LIKE
    frame_version: int

    def __post_init__(self) -> None:
        check_fields(self)
        if self.payload > self.how.max_payload:
            raise ValueError(f"a payload beyond 1500 bytes needs LDPC, and this has {self.payload}")
        if self.frame_version == 1 and (self.coding > 2 or self.slots_like == "amplify"):
            raise ValueError("frame version 1 has neither LDPC, nor Gray QAM, nor amplify")

    @property
    def how(self) -> _native.coding:
        if (how := _native.coding.numbered(self.coding)) is None:
            raise ValueError(f"there is no coding {self.coding}")
        return how


def make_plan(
    mode: str,
    scheme: str,
    payload: int,
    code_rate: str,
    fec: str,
    modulation: str,
    frame_version: int,
    guard: int,
) -> tuple[Plan, str]:
    """The plan for the relay's settings, and the mode that the relay then works in."""
    scheme, mode = choice("scheme", scheme), choice("relay", mode)
    mode = mode if scheme == "pnc" else "decode"
    if payload % 1 or guard % 1:
        raise ValueError(f"payload and guard must be whole numbers, not {payload} and {guard}")
    if mode == "separate" and frame_version == 1:
        raise ValueError("frame version 1 does not have the relay mode separate")
    coding = coding_for(mode, code_rate, fec, modulation).number
    return Plan(scheme, int(payload), coding, int(guard), SLOTS_LIKE[mode], frame_version), mode


@dataclass(frozen=True)
class Slot:
    senders: str  # "relay", "ab", "a" or "b"
    start: int  # within the cycle
    length: int


class Schedule:
    """Broadcast slots, then uplink slots, then a short one in which a node that does not know its
    timing advance yet can be heard. A has that one in even cycles, and B in odd ones."""

    def __init__(self, layout: _native.layout, plan: Plan) -> None:
        self.plan = plan
        self.guard = max(plan.guard, shortest_guard(layout.fft_len, layout.cp_len))
        down = layout.longest_bc_length(
            plan.payload,
            plan.how,
            BEACON_SIZES[plan.frame_version],
            plan.slots_like,
            plan.frame_version,
        )
        up = layout.ma_length(plan.payload, plan.how)
        if up > _LONGEST_SLOT:
            raise ValueError(
                f"a payload of {plan.payload} bytes takes {up:,} samples at this rate, and the "
                f"limit for a slot is {_LONGEST_SLOT:,}"
            )
        self.length = 0
        self.broadcasts = [self._add("relay", down) for _ in range(_BROADCASTS[plan.scheme])]
        self.uplinks = [self._add(senders, up) for senders in _UPLINKS[plan.scheme]]
        self.ranging = self._add("ab", layout.ma_length(0, plan.how) + 2 * self.guard)

    def _add(self, senders: str, length: int) -> Slot:
        slot = Slot(senders, self.length, length)
        self.length += length + self.guard
        return slot

    def upcoming(self, slots: list[Slot], after: float, until: float) -> Iterator[tuple[int, Slot]]:
        """Each (cycle, slot) that starts in (after, until]."""
        for cycle in range(int(after // self.length), int(until // self.length) + 1):
            for slot in slots:
                if after < self.time_of(cycle, slot) <= until:
                    yield cycle, slot

    def time_of(self, cycle: int, slot: Slot) -> int:
        return cycle * self.length + slot.start

    def uplink_at(self, time: float) -> tuple[int, Slot]:
        """The cycle and the slot that a burst was meant for, given when it reached the relay."""
        cycle, offset = divmod(time, self.length)
        slot = min([*self.uplinks, self.ranging], key=lambda each: abs(each.start - offset))
        return int(cycle), slot

    def uplink_window(self) -> tuple[int, int]:
        """The part of a cycle in which the relay listens."""
        return self.uplinks[0].start - self.guard // 2, self.length - self.guard // 4

    def broadcast_window(self) -> tuple[int, int]:
        """The part in which an end node does. It begins just before the cycle."""
        return -self.guard // 2, self.uplinks[0].start - self.guard // 2

# SPDX-License-Identifier: GPL-3.0-or-later
"""The control bytes of a broadcast. docs/frame-format.md describes them."""

import struct
from dataclasses import dataclass

from .schedule import BEACON_SIZES, Plan
from .settings import SCHEMES

MAX_AGE = 254
_UNHEARD = 255
_PLAN = struct.Struct(">HBBHHH")  # cycle, lead and slot, flags, payload, guard, identity
_FEEDBACK = struct.Struct(">Bhb12s")
assert _PLAN.size + 2 * _FEEDBACK.size == BEACON_SIZES[1]  # Version 2 adds the coding.
_SLOTS = ("decode", "denoise", "amplify")


@dataclass(frozen=True)
class Feedback:
    """What the relay made of a node's last burst."""

    age: int  # cycles before this beacon's
    lateness: float  # samples
    power_step_db: float  # what the node should add to the level of that burst
    control: bytes  # the burst's control bytes, for the other node


@dataclass(frozen=True)
class Beacon:
    cycle: int  # Only its last 16 bits are sent.
    slot: int
    lead: int  # the relay's, in whole cycles
    identity: int  # new when the relay restarts
    plan: Plan
    feedback: tuple[Feedback | None, Feedback | None]

    def pack(self) -> bytes:
        plan = self.plan
        flags = SCHEMES.index(plan.scheme) | _SLOTS.index(plan.slots_like) << 4
        old = plan.frame_version == 1
        flags |= old * plan.coding << 2
        timing = self.lead << 1 | self.slot
        head = _PLAN.pack(
            self.cycle & 0xFFFF, timing, flags, plan.payload, plan.guard, self.identity
        )
        return (
            head
            + b"".join(map(_pack_feedback, self.feedback))
            + bytes([] if old else [plan.coding])
        )


def parse_beacon(data: bytes) -> Beacon | None:
    """Takes any bytes."""
    version = next((key for key, size in BEACON_SIZES.items() if size == len(data)), None)
    if version is None:
        return None
    cycle, timing, flags, payload, guard, identity = _PLAN.unpack_from(data)
    coding = flags >> 2 & 3 if version == 1 else data[-1]
    try:
        plan = Plan(SCHEMES[flags & 3], payload, coding, guard, _SLOTS[flags >> 4 & 3], version)
    except (IndexError, ValueError):
        return None
    a, b = (
        None if age == _UNHEARD else Feedback(age, lateness / 4, step / 4, control)
        for age, lateness, step, control in _FEEDBACK.iter_unpack(
            data[_PLAN.size : BEACON_SIZES[1]]
        )
    )
    return Beacon(cycle, timing & 1, timing >> 1, identity, plan, (a, b))


def _pack_feedback(feedback: Feedback | None) -> bytes:
    if feedback is None:
        return _FEEDBACK.pack(_UNHEARD, 0, 0, b"")
    lateness = max(-32768, min(32767, round(4 * feedback.lateness)))
    step = max(-128, min(127, round(4 * feedback.power_step_db)))
    return _FEEDBACK.pack(feedback.age, lateness, step, feedback.control)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The faults that can be given to a running air, written as in "step:a:-30"."""

from collections.abc import Callable

from .. import _native
from ..support.names import canonical
from ..support.rules import Number, named, refusal
from ..support.units import parse_quantity
from .settings import RADIOS

FAULTS = (
    "overflow:RADIO, late:RADIO, fade:SECONDS, step:RADIO:SECONDS, rx-loss:RADIO:SAMPLES, "
    "tx-loss:RADIO:SAMPLES or gain:RADIO:KIND"
)
GAIN_FAULTS = tuple(_native.gain_fault.__members__)
_FADE = Number(0, 1e6, "seconds")
_STEP = Number(-1000, 1000, "seconds")
_LOSS = Number(1, 10**7, "samples", whole=True)


def inject(running: _native.air, fault: str) -> None:
    parse_fault(fault)(running)


def parse_fault(fault: str) -> Callable[[_native.air], None]:
    """What gives the fault to an air."""
    match str(fault).strip().lower().split(":"):
        case ["fade", time]:
            seconds = _amount("a fade", _FADE, time)
            return lambda air: air.inject_fade(seconds)
        case ["overflow", radio] if radio in RADIOS:
            return lambda air: air.inject_overflow(radio)
        case ["late", radio] if radio in RADIOS:
            return lambda air: air.inject_late_burst(radio)
        case ["step", radio, time] if radio in RADIOS:
            seconds = _amount("a step", _STEP, time)
            return lambda air: air.inject_clock_step(radio, seconds)
        case ["rx-loss" | "tx-loss" as kind, radio, count] if radio in RADIOS:
            lost = int(_amount("a loss", _LOSS, count))
            both = (lost, 0) if kind == "rx-loss" else (0, lost)
            return lambda air: air.inject_loss(radio, *both)
        case ["gain", radio, name] if radio in RADIOS:
            lie = gain_fault(name)
            return lambda air: air.inject_gain_fault(radio, lie)
    raise ValueError(f"a fault {refusal(FAULTS, fault)}")


def gain_fault(name: str) -> _native.gain_fault:
    return _native.gain_fault.__members__[canonical(name, GAIN_FAULTS, "a gain fault")]


def _amount(what: str, rule: Number, typed: str) -> float:
    return named(what, rule, parse_quantity(typed, rule.unit))

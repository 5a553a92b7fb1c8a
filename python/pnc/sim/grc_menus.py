# SPDX-License-Identifier: GPL-3.0-or-later
"""What the menus of the GRC blocks stand for.

A variable may make the choice, so it is settled when the flowgraph runs. Generated flowgraphs call
these functions by position.
"""

from collections.abc import Mapping

from .. import _native
from .traces import load_trace


def fading(
    model: str, rician_k: float, fade_state: complex, random_phase: bool, trace: str
) -> _native.fading:
    """The fading of a symbol channel."""
    choice = _choose("Fading", model, "rician", "fixed", "trace")
    if choice == "rician":
        return _native.fading.rician(rician_k, random_phase)
    if choice == "fixed":
        return _native.fading.fixed(fade_state)
    return _native.fading.measured(_load(trace), random_phase)


def channel(profile: str, impairments: Mapping[str, float], trace: str) -> _native.channel_model:
    """The model of a burst channel or a virtual air."""
    choice = _choose("Channel", profile, "flat", "multipath", "trace")
    if choice == "trace":
        return _native.channel_model(trace=_load(trace), **impairments)
    return _native.channel_model(choice, trace=None, **impairments)


def _choose(menu: str, given: str, *choices: str) -> str:
    choice = str(given).lower()
    if choice not in choices:
        raise ValueError(f"{menu} must be one of {', '.join(choices)}, not {given!r}")
    return choice


def _load(trace: str) -> _native.trace:
    if not trace:
        raise ValueError("a trace is chosen, but the field Trace names no file")
    return load_trace(trace)

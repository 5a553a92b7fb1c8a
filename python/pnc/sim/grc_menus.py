# SPDX-License-Identifier: GPL-3.0-or-later
"""What the menus of the GRC blocks stand for.

A variable may make the choice, so it is settled when the flowgraph runs. Generated flowgraphs call
these functions by position.
"""

import os
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from .. import _native
from ..support.names import canonical
from ..traces import load_trace

# The file, and load_trace's variable, axes, links, bins and drop, each of which may be empty.
# Flowgraphs from older releases end after the bins.
TraceFields = tuple[Any, ...]
_HINTS = ("variable", "axes", "links", "bins", "drop")


def fading(
    model: str, rician_k: float, fade_state: complex, random_phase: bool, trace: TraceFields
) -> _native.fading:
    """The fading of a symbol channel."""
    choice = canonical(model, ("rician", "fixed", "trace"), "Fading")
    if choice == "rician":
        return _native.fading.rician(rician_k, random_phase)
    if choice == "fixed":
        return _native.fading.fixed(fade_state)
    return _native.fading.measured(_load(trace), random_phase)


def channel(
    profile: str, impairments: Mapping[str, Any], trace: TraceFields
) -> _native.channel_model:
    """The model of a burst channel or a virtual air."""
    choice = canonical(profile, ("flat", "multipath", "trace"), "Channel")
    if choice == "trace":
        return _native.channel_model(trace=_load(trace), **impairments)
    return _native.channel_model(choice, **impairments)


def _load(fields: TraceFields) -> _native.trace:
    if not fields[0]:
        raise ValueError("a trace is chosen, but the field Trace names no file")
    return _load_once(fields, os.stat(fields[0]).st_mtime_ns)


@lru_cache(maxsize=2)
def _load_once(fields: TraceFields, modified: int) -> _native.trace:
    """Each step of a slider asks for the trace again."""
    path, *hints = fields
    return load_trace(path, **{name: x or None for name, x in zip(_HINTS, hints, strict=False)})

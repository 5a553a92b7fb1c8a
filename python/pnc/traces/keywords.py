# SPDX-License-Identifier: GPL-3.0-or-later
"""The keywords that give a trace to an air or a sweep, and say how to read it."""

import os
from contextlib import suppress
from typing import Any

import numpy as np

from .. import _native
from ..support.rules import Choice, Group, Number, Rule, Several, refusal, text
from .bins import ORDERS
from .loading import TraceFile, trace_source

HINTS = ("variable", "axes", "links", "bins", "drop")  # as TraceFile and load_trace name them


def _trace(value: Any) -> Any:
    if isinstance(value, str | os.PathLike | _native.trace | TraceFile):
        return value
    with suppress(TypeError, ValueError):
        if np.asarray(value, np.complex64).ndim:
            return value
    raise refusal("a file, a pnc.trace or an array of gains", value)


def _text_or(rule: Rule) -> Rule:
    """For a list that may also be written as on the command line."""
    return lambda value: value if isinstance(value, str) else rule(value)


TRACE_RULES: dict[str, Rule] = {
    "trace": _trace,
    "trace_variable": text,
    "trace_axes": _text_or(Several(text)),
    "trace_links": Group(Number(0, whole=True), (2,), "two numbers, A's and B's"),
    "trace_bins": Choice((*ORDERS, "centered")),
    "trace_drop": _text_or(Several(Number(0, whole=True), may_be_empty=True)),
}


def find_trace(trace: Any = None, **hints: Any) -> TraceFile | None:
    """From the keywords of TRACE_RULES."""
    return trace_source(trace, **{name.removeprefix("trace_"): x for name, x in hints.items()})


def read_trace(trace: Any = None, **hints: Any) -> _native.trace | None:
    """The same, read for a channel that works on samples. It says how, unless that is done."""
    if isinstance(trace, _native.trace) and all(x is None for x in hints.values()):
        return trace
    source = find_trace(trace, **hints)
    return source.announce(source.read(), sampled=True) if source else None

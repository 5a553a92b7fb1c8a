# SPDX-License-Identifier: GPL-3.0-or-later
"""The rule for each keyword of the sweeps. The commands take their options' limits from here."""

import inspect
import math
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native
from ..core.codebook import Codebook
from ..design.model import STORED_KINDS
from ..link.settings import SETTINGS
from ..support.rules import (
    Choice,
    Group,
    Number,
    Rule,
    Several,
    Single,
    flag,
    or_none,
    output_file,
    refusal,
)
from ..traces.keywords import TRACE_RULES

PROFILES = ("flat", "multipath")

# Keywords of channel_model.
IMPAIRMENTS = {
    "delay": Number(0, 1000, "SAMPLES"),
    "node_cfo": Number(0, 8, "SPACINGS"),
    "receiver_cfo": Number(0, 256, "SPACINGS"),
    "clock_ppm": Number(0, 1000, "PPM"),
    "linewidth": Number(0, 1, "SPACINGS"),
    "doppler": Number(0, 1000, "HZ"),
    "power_gap_db": Number(0, 100, "DB"),
    "level_range_db": Number(0, 200, "DB"),
    "dc_offset_db": Number(-math.inf, 40, "DB", endless=True),
    "clip_db": Number(-40, unit="DB", endless=True),
}
LEVEL = Number(-100, 100, "dB")
RICIAN_K = Number(0, 1e12, endless=True)
COUNT = Number(1, whole=True)
LIMIT = Number(1, whole=True, endless=True)  # one of two, of which the first ends a point
PAYLOAD = Number(1, 16000, "bytes", whole=True)
BACKOFF = Number(0, 40, "dB")
SECONDS = Number(1e-3, 3600, "seconds")
DRAWS = Number(1, 10_000, whole=True)
COHERENCE = Number(0, 1e6, "seconds")


def _setting(name: str) -> Rule:
    """The rule of one of NodeSettings."""
    setting = SETTINGS[name]
    if setting.limits:
        return Number(*setting.limits, setting.unit, whole=setting.kind is int)
    if setting.choices:
        return Choice(setting.choices)
    return flag


def _book(value: Any) -> Codebook | str:
    if not isinstance(value, Codebook | str | os.PathLike):
        raise refusal("a Codebook, a built-in's name or a file", value)
    return value if isinstance(value, Codebook) else str(os.fspath(value))


def _plot_file(value: Any) -> Path:
    from matplotlib.backend_bases import FigureCanvasBase  # Slow to import.

    path, formats = output_file(value), FigureCanvasBase.get_supported_filetypes()
    if path.suffix and path.suffix[1:].lower() not in formats:
        raise refusal(f"a file that ends in one of {', '.join(formats)}", value)
    return path


def _scheduler(value: Any) -> str:
    """A Dask cluster or client stands for its address."""
    address = getattr(value, "scheduler_address", None)
    address = address or getattr(getattr(value, "scheduler", None), "address", value)
    if not isinstance(address, str):
        raise refusal("the address of a Dask scheduler", value)
    return address


def _or_unset(rule: Rule) -> Rule:
    """Where 0, False and empty text all ask for the default."""
    return lambda value: None if np.isscalar(value) and not value else rule(value)


_SNRS = Several(Number(-100, 1000))
_EVERY_SWEEP: dict[str, Rule] = {
    "constellation": Several(_book),
    "snr_db": _SNRS,
    "max_bc_size": _or_unset(Number(2, whole=True)),
    **TRACE_RULES,
    "seed": Number(0, whole=True),
    "csv": _or_unset(lambda value: "-" if str(value) == "-" else output_file(value)),
    "mat": _or_unset(output_file),
    "plot": _or_unset(_plot_file),
    "jobs": _or_unset(COUNT),
    "scheduler": _scheduler,
    "progress": flag,
    "echo": flag,
}
_ON_SAMPLES: dict[str, Rule] = {
    **_EVERY_SWEEP,
    **IMPAIRMENTS,
    **{
        x: _setting(x) for x in ("code_rate", "fec", "modulation", "fft_len", "cp_len", "samp_rate")
    },
    "relay": Several(Choice(_native.relay_modes)),
    "channel": Several(Choice(PROFILES)),
    "profile": Several(Choice(PROFILES)),
}
SER: dict[str, Rule] = {
    **_EVERY_SWEEP,
    "maps": Several(or_none(Choice((*STORED_KINDS, "bound")))),
    "rician_k": Several(RICIAN_K),
    "random_phase": flag,
    "ebn0_db": _SNRS,
    "csi_error_db": Several(LEVEL),
    "link_gains_db": Group(LEVEL, (2,), "two numbers, A's and B's"),
    "min_errors": LIMIT,
    "max_symbols": LIMIT,
}
FER: dict[str, Rule] = {
    **_ON_SAMPLES,
    "maps": Several(or_none(Choice(STORED_KINDS))),
    "payload": PAYLOAD,
    "frames": COUNT,
    "perfect_csi": flag,
    "modulation_b": _setting("modulation"),
    "code_rate_b": _setting("code_rate"),
    "payload_b": _or_unset(PAYLOAD),
    "backoff_db": BACKOFF,
    "bc_modulation": _setting("modulation"),
    "bc_code_rate": _setting("code_rate"),
}
GOODPUT: dict[str, Rule] = {
    **_ON_SAMPLES,
    **{x: _setting(x) for x in ("maps", "payload", "frame_version", "guard", "adapt")},
    "constellation": Single(_book),
    "book": Single(_book),
    "scheme": Several(_setting("scheme")),
    "coherence": COHERENCE,
    "seconds": SECONDS,
    "draws": DRAWS,
    "one_way": flag,
}


def checked(
    function: Callable[..., Any], rules: Mapping[str, Rule], arguments: Mapping[str, Any]
) -> dict[str, Any]:
    """A function's arguments in their plainest forms. An error names the first that is wrong."""
    plain = {}
    for name, parameter in inspect.signature(function).parameters.items():
        value, rule = arguments[name], rules[name]
        if value is None:
            value = _meaning_of_none(parameter)
        try:
            plain[name] = None if value is None else rule(value)
        except ValueError as error:
            raise ValueError(f"{name} {error}") from None
    return plain


def _meaning_of_none(parameter: inspect.Parameter) -> Any:
    if parameter.name == "seed":  # A new one, as in NumPy.
        return np.random.default_rng().integers(1 << 48)
    return False if isinstance(parameter.default, bool) else parameter.default

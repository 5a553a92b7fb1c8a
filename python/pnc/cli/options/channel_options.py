# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a simulated channel that works on samples."""

import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from ... import _native
from . import notes, values
from .trace_options import TRACE_HELP, add_trace_options, trace_file

PROFILES = ("flat", "multipath")

# Each is a keyword of channel_model, with its unit, its range and its meaning.
_IMPAIRMENTS = {
    "delay": ("SAMPLES", 0, 1000, "the two arrivals at the relay are up to this far apart"),
    "node_cfo": ("SPACINGS", 0, 8, "each end node's carrier is up to this far off"),
    "receiver_cfo": ("SPACINGS", 0, 256, "each end node's receiver is up to this far off"),
    "clock_ppm": ("PPM", 0, 1000, "each end node's sample clock is up to this far off"),
    "linewidth": ("SPACINGS", 0, 1, "the width of each link's phase noise"),
    "doppler": ("HZ", 0, 1000, "the largest Doppler shift, by which echoes change within bursts"),
    "power_gap_db": ("DB", 0, 100, "one node arrives this much weaker at the relay"),
    "level_range_db": ("DB", 0, 200, "the received level is lowered by up to this much"),
    "dc_offset_db": ("DB", -math.inf, 40, "the DC offset, relative to one node's signal"),
    "clip_db": ("DB", -40, math.inf, "I and Q clip this far above one node's rms amplitude"),
}


def add_channel_options(parser: ArgumentParser, profile: Callable[[str], Any]) -> None:
    """`profile` parses --channel, which a sweep takes as a list."""
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--channel", type=profile, help=f"{' or '.join(PROFILES)} (default: flat)")
    group.add_argument("--trace", metavar="FILE", help=TRACE_HELP)
    add_trace_options(parser)


def add_air_options(parser: ArgumentParser, coherence: float) -> None:
    add = parser.add_argument
    add("--snr", type=values.decibels, default=25, metavar="DB", help="(default: 25)")
    add("--seed", type=values.seed, default=0, help="(default: 0)")
    add_channel_options(parser, values.one_of(PROFILES))
    add_coherence_option(parser, coherence)
    parser.set_defaults(usual_coherence=coherence)
    add_impairment_options(parser, "radio")


def add_coherence_option(parser: ArgumentParser, coherence: float) -> None:
    parser.add_argument(
        "--coherence",
        type=values.real(0, 1e6, "seconds"),
        default=coherence,
        metavar="SECONDS",
        help="between new draws of the echoes; 0 keeps the first (default: %(default)g)",
    )


def channel_model(args: Namespace) -> _native.channel_model:
    """The one that add_air_options() describes."""
    file = trace_file(args, args.trace)
    trace = file.announce(file.read(), sampled=True) if file else None
    profile = args.channel or "flat"
    if profile == "flat" and not file and args.coherence != args.usual_coherence:
        notes.note_unused(["coherence"], "a flat channel has no echoes to draw anew")
    return _native.channel_model(profile, trace=trace, snr_db=args.snr, **impairments(args))


def add_impairment_options(parser: ArgumentParser, drawn_for: str) -> None:
    group = parser.add_argument_group(f"impairments, drawn for each {drawn_for}")
    usual = _native.channel_model()
    for name, (unit, low, high, meaning) in _IMPAIRMENTS.items():
        group.add_argument(
            "--" + name.replace("_", "-"),
            type=values.real(low, high, unit),
            default=getattr(usual, name),
            metavar=unit,
            help=f"{meaning} (default: %(default)g)",
        )


def impairments(args: Namespace) -> dict[str, float]:
    return {name: getattr(args, name) for name in _IMPAIRMENTS}

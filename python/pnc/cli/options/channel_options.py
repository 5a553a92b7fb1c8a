# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that describe a simulated channel that works on samples."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from ... import _native
from ...sim.keywords import COHERENCE, IMPAIRMENTS, PROFILES
from . import notes, values
from .trace_options import TRACE_HELP, add_trace_options, trace_file

_MEANINGS = {
    "delay": "the two arrivals at the relay are up to this far apart",
    "node_cfo": "each end node's carrier is up to this far off",
    "receiver_cfo": "each end node's receiver is up to this far off",
    "clock_ppm": "each end node's sample clock is up to this far off",
    "linewidth": "the width of each link's phase noise",
    "doppler": "the largest Doppler shift, by which echoes change within bursts",
    "power_gap_db": "one node arrives this much weaker at the relay",
    "level_range_db": "the received level is lowered by up to this much",
    "dc_offset_db": "the DC offset, relative to one node's signal",
    "clip_db": "I and Q clip this far above one node's rms amplitude",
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
        type=values.number(COHERENCE),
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
    for name, rule in IMPAIRMENTS.items():
        group.add_argument(
            "--" + name.replace("_", "-"),
            type=values.number(rule),
            default=getattr(usual, name),
            metavar=rule.unit,
            help=f"{_MEANINGS[name]} (default: %(default)g)",
        )


def impairments(args: Namespace) -> dict[str, float]:
    return {name: getattr(args, name) for name in IMPAIRMENTS}

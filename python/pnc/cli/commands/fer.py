# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures frame error rates over the whole waveform, from samples to bytes."""

from argparse import ArgumentParser, Namespace

from ... import _native
from ...design.model import MAP_KINDS
from ...sim.frame_errors import FRAMES, PAYLOAD, fer_sweep
from ..options import channel_options, values
from ..options.node_options import add_setting
from ..options.sweeping import add_sweep_options, run_sweep, sweep_keywords
from ..options.trace_options import with_trace


def configure(parser: ArgumentParser) -> None:
    add_sweep_options(parser, MAP_KINDS, snr="8:16:2")
    add = parser.add_argument
    add(
        "--relay",
        type=values.list_of(values.one_of(_native.relay_modes)),
        default=["auto"],
        metavar="LIST",
        help=f"of {', '.join(_native.relay_modes)} (default: auto)",
    )
    add(
        "--payload",
        type=values.whole(1, 1500, "bytes"),
        default=PAYLOAD,
        metavar="BYTES",
        help="(default: %(default)s)",
    )
    add(
        "--frames",
        type=values.whole(1),
        default=FRAMES,
        metavar="N",
        help="from each node, for each point (default: %(default)s)",
    )
    add("--perfect-csi", action="store_true", help="tell receivers the timing, offsets and channel")
    profiles = values.list_of(values.one_of(channel_options.PROFILES))
    channel_options.add_channel_options(parser, profiles)
    group = parser.add_argument_group("waveform")
    for name in ("code_rate", "fft_len", "cp_len"):
        add_setting(group.add_argument, name)
    channel_options.add_impairment_options(parser, "burst")


def run(args: Namespace) -> None:
    run_sweep(args, fer_sweep(**with_trace(args, sweep_keywords(args))))

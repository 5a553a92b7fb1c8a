# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures frame error rates over the whole waveform, from samples to bytes."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from itertools import product
from pathlib import Path

from ... import _native
from ...core.codebook import load_codebook
from ...design.model import MAP_KINDS
from ..fer import FrameTrial, measure_fer
from ..sweep import Row, Workers
from ..traces import read_gains
from . import values, waveform_options
from .sweeping import add_sweep_options, plain, run_sweep


def configure(parser: ArgumentParser) -> None:
    add_sweep_options(parser, MAP_KINDS, snr="8:16:2")
    add = parser.add_argument
    add(
        "--relay",
        type=values.list_of(values.one_of(waveform_options.RELAY_MODES)),
        default=["auto"],
        metavar="LIST",
        help="of auto, denoise, decode (default: auto)",
    )
    add(
        "--payload", type=values.whole(1, 1500), default=144, metavar="BYTES", help="(default: 144)"
    )
    add(
        "--frames",
        type=values.whole(1),
        default=1000,
        metavar="N",
        help="from each node, for each point (default: 1000)",
    )
    add("--perfect-csi", action="store_true", help="tell receivers the timing, offsets and channel")
    profiles = values.list_of(values.one_of(waveform_options.PROFILES))
    waveform_options.add_channel_options(parser, profiles)
    waveform_options.add_waveform_options(parser)
    waveform_options.add_impairment_options(parser, "burst")


def run(args: Namespace) -> None:
    trace = read_gains(args.trace) if args.trace else None
    shared = {
        key: getattr(args, key)
        for key in ("code_rate", "payload", "perfect_csi", "fft_len", "cp_len")
    }
    points = []
    for source, maps in product(args.constellation, args.maps):
        book = load_codebook(source, maps, args.max_bc_size)
        _native.waveform(book, args.fft_len, args.cp_len)  # Refuses bad sizes before any output.
        for profile, relay, snr in product(args.channel, args.relay, args.snr):
            settings: Row = {
                "constellation": source,
                "maps": book.maps,
                "max_bc_size": args.max_bc_size or "",
                "relay": relay,
                "channel": "trace" if args.trace else profile,
                "trace": Path(args.trace or "").name,
                "code_rate": args.code_rate,
                "payload": args.payload,
                "perfect_csi": int(args.perfect_csi),
                "snr_db": plain(snr),
            }
            channel = {"profile": profile, "snr_db": snr, **waveform_options.impairments(args)}
            points.append((settings, FrameTrial(book, channel, trace, relay, **shared)))

    def measure(workers: Workers, trial: FrameTrial, report: Callable[[float], object]) -> Row:
        return measure_fer(workers, trial, args.frames, args.seed, report)

    run_sweep(args, "fer", points, measure)

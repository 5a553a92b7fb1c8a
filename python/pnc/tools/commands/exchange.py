# SPDX-License-Identifier: GPL-3.0-or-later
"""Swaps two files through the node blocks on a simulated air, at 1 Msps."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from tqdm import tqdm

from ..exchange import SAMP_RATE, exchange_files, summary
from ..virtual_air import make_air
from . import node_options, values, waveform_options


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file_a", type=Path, metavar="FILE_A", help="what A sends")
    add("file_b", type=Path, metavar="FILE_B", help="what B sends")
    add("--out", type=Path, required=True, metavar="DIR", help="gets at_a/ and at_b/")
    add("--json", action="store_true", help="print the figures as JSON")
    add(
        "--timeout",
        type=values.real(0.1, 1e6),
        default=10,
        metavar="SECONDS",
        help="give up after this much air time without progress (default: 10)",
    )
    node_options.add_node_options(parser)
    waveform_options.add_air_options(parser, coherence=0.05)


def run(args: Namespace) -> None:
    paths = (args.file_a, args.file_b)
    size = sum(path.stat().st_size for path in paths)
    waveform = node_options.waveform(args)
    channel = waveform_options.channel_model(args)
    air = make_air("", channel, SAMP_RATE, args.coherence, args.seed, fft_len=args.fft_len)
    with tqdm(
        total=size, unit="B", unit_scale=True, leave=False, mininterval=0.5, delay=0.5
    ) as bar:
        figures = exchange_files(
            paths,
            args.out,
            air,
            waveform,
            seed=args.seed,
            timeout=args.timeout,
            advance=bar.update,
            **node_options.relay_options(args),
        )
    if args.json:
        print(json.dumps(figures))
    else:
        print(*(f"wrote {path}" for path in figures["files"]), summary(figures), sep="\n")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Swaps two files through the node blocks on a simulated air, at 1 Msps."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...air import AirSettings
from ...link.settings import NodeSettings
from ...loopback.exchange import exchange_files, summary
from ...support.progress import Progress
from ...support.text import printable
from ..options import node_options, notes, values
from ..options.air_options import add_air_options, air_settings


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file_a", type=Path, metavar="FILE_A", help="what A sends")
    add("file_b", type=Path, metavar="FILE_B", help="what B sends")
    add("--out", type=Path, required=True, metavar="DIR", help="gets at_a/ and at_b/")
    add("--json", action="store_true", help="print the figures as JSON")
    add(
        "--timeout",
        type=values.real(0.1, 1e6, "seconds"),
        default=10,
        metavar="SECONDS",
        help="give up after this much air time without progress (default: 10)",
    )
    add("--seed", type=values.seed, default=0, help="(default: 0)")
    node_options.add_node_options(parser)
    add_air_options(parser, AirSettings())


def run(args: Namespace) -> None:
    paths = (args.file_a, args.file_b)
    size = sum(path.stat().st_size for path in paths)
    given = node_options.given_settings(args)
    notes.note_overruled(given)
    settings = NodeSettings(**given)
    air = air_settings(args, AirSettings())
    with Progress(size, "exchanging") as progress:
        figures = exchange_files(
            paths,
            args.out,
            settings,
            air,
            seed=args.seed,
            timeout=args.timeout,
            advance=progress.advance,
        )
    if args.json:
        print(json.dumps(figures))
    else:
        print(
            *(f"wrote {printable(path)}" for path in figures["files"]), summary(figures), sep="\n"
        )

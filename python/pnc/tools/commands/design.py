# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs a codebook: the singular states of a signal set, and maps that remove them."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...core.codebook import Codebook
from ...design.designer import design
from ...design.model import MAP_KINDS
from ...design.point_files import read_points
from ...design.signal_sets import BUILT_IN, built_in_points
from ...design.storage import write_design
from ..properties import describe
from . import values


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("points", metavar="POINTS", help=f"{', '.join(BUILT_IN)}, or a file of 2 to 16 points")
    add("--output", "-o", type=values.output_file, required=True, metavar="FILE.json")
    add(
        "--maps",
        type=values.list_of(values.one_of(MAP_KINDS)),
        default=MAP_KINDS,
        metavar="LIST",
        help="the kinds to design; xor is always there (default: optimized,paper,xor)",
    )
    add(
        "--max-bc-size",
        type=values.whole(2, 32),
        metavar="N",
        help="leave the states that need more labels unremoved",
    )
    add(
        "--max-maps",
        type=values.whole(1, 4096),
        metavar="N",
        help="squares of each kind (default: 64 for each point if optimized, else all)",
    )


def run(args: Namespace) -> None:
    source = Path(args.points)
    if args.points in BUILT_IN:
        points = built_in_points(args.points)
    elif not source.exists():
        raise ValueError(f"'{source}' is neither a built-in set ({', '.join(BUILT_IN)}) nor a file")
    else:
        values.protect_inputs("--output", args.output, source)
        points = read_points(source)
    result = design(points, source.stem, args.maps, args.max_bc_size, args.max_maps, progress=True)
    write_design(result, args.output)
    print(describe(Codebook(result, None, None)))
    print(f"wrote {args.output}", file=sys.stderr)

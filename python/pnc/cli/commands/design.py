# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs a codebook: the singular states of a signal set, and maps that remove them."""

import sys
from argparse import ArgumentParser, Namespace

from ...core.codebook import Codebook
from ...design.designer import design_file
from ...design.model import MAP_KINDS
from ...design.signal_sets import BUILT_IN
from ...report.properties import describe
from ..options import notes, values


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
    if list(args.maps) == ["xor"] and args.max_maps:
        notes.note_unused(["max_maps"], "xor is one map")
    result = design_file(args.points, args.output, args.maps, args.max_bc_size, args.max_maps)
    print(describe(Codebook(result, None, None)))
    print(f"wrote {args.output}", file=sys.stderr)

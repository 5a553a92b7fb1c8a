# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs a codebook: the singular states of a signal set, and maps that remove them."""

import sys
from argparse import ArgumentParser, Namespace

from ...core.codebook import design_codebook
from ...design.model import MAP_KINDS, STORED_KINDS
from ...design.signal_sets import BUILT_IN
from ...report.properties import describe
from ...support.files import protect_inputs
from ..options import notes, values


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("points", metavar="POINTS", help=f"{', '.join(BUILT_IN)}, or a file of 2 to 16 points")
    add("--output", "-o", type=values.output_file, required=True, metavar="FILE.json")
    add("--squares", metavar="FILE", help="your own, in JSON, .npy, .mat or text: the maps custom")
    add(
        "--maps",
        type=values.list_of(values.one_of(STORED_KINDS)),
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
    points_file = None if args.points in BUILT_IN else args.points
    protect_inputs("--output", args.output, points_file, args.squares)
    book = design_codebook(
        args.points,
        args.squares,
        maps=args.maps,
        max_bc_size=args.max_bc_size,
        max_maps=args.max_maps,
    )
    book.save(args.output)
    print(describe(book))
    print(f"wrote {args.output}", file=sys.stderr)

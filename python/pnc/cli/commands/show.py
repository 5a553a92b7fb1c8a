# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints a codebook's properties, and draws it."""

import json
from argparse import ArgumentParser, Namespace

from ...core.codebook import load_codebook
from ...design.model import MAP_KINDS
from ...report.properties import describe, properties
from ..options import values


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("codebook", metavar="CODEBOOK", help="a built-in name or a codebook file")
    add("--maps", choices=MAP_KINDS, help="(default: the first that the codebook has)")
    add("--max-bc-size", type=values.whole(2, 32), metavar="N", help="leave out larger maps")
    add("--json", action="store_true", help="print JSON")
    add(
        "--plot",
        type=values.plot_file,
        metavar="FILE",
        help="draw the points, singular states, regions and cluster distance",
    )


def run(args: Namespace) -> None:
    book = load_codebook(args.codebook, args.maps, args.max_bc_size)
    print(json.dumps(properties(book)) if args.json else describe(book))
    if args.plot:
        from ...report.plots.fade_plane import codebook_figure  # Matplotlib is slow to import.
        from ...report.plots.style import save

        save(codebook_figure(book), args.plot)

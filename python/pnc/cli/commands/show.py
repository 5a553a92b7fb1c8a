# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the properties of a codebook or a trace, and draws it."""

import json
from argparse import ArgumentParser, Namespace

from ...core.codebook import load_codebook
from ...design.model import STORED_KINDS
from ...report.properties import describe, properties
from ...report.trace_properties import describe_trace, trace_properties
from ...traces import TraceFile
from ...traces.files import is_trace_file
from ..options import values
from ..options.trace_options import add_trace_options, trace_file


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("codebook", metavar="NAME_OR_FILE", help="a built-in name, a codebook file or a trace")
    add(
        "--maps",
        type=values.one_of(STORED_KINDS),
        help=f"of {', '.join(STORED_KINDS)} (default: the first that the codebook has)",
    )
    add("--max-bc-size", type=values.whole(2, 32), metavar="N", help="leave out larger maps")
    add("--json", action="store_true", help="print JSON")
    add(
        "--plot",
        type=values.plot_file,
        metavar="FILE",
        help="draw the points, singular states, regions and cluster distance, or a trace's gains",
    )
    add_trace_options(parser)


def run(args: Namespace) -> None:
    file = trace_file(args, args.codebook if is_trace_file(args.codebook) else None)
    if file:
        _show_trace(args, file)
    else:
        _show_codebook(args)


def _show_trace(args: Namespace, file: TraceFile) -> None:
    if args.maps or args.max_bc_size:
        raise ValueError(f"--maps and --max-bc-size are for codebooks, and {file.name} is a trace")
    try:
        channels = file.announce(file.read(), sampled=True)
    except ValueError as error:
        hint = "If it holds the points of a signal set, 'gr_pnc design' makes a codebook of them"
        raise ValueError(f"{error}. {hint}") from None
    print(json.dumps(trace_properties(channels)) if args.json else describe_trace(channels))
    if args.plot:
        from ...report.plots.trace_view import trace_figure
        from ...support.plot_style import save  # Matplotlib is slow to import.

        save(trace_figure(channels, file.name), args.plot)


def _show_codebook(args: Namespace) -> None:
    book = load_codebook(args.codebook, args.maps, args.max_bc_size)
    print(json.dumps(properties(book)) if args.json else describe(book))
    if args.plot:
        from ...report.plots.fade_plane import codebook_figure  # Matplotlib is slow to import.
        from ...support.plot_style import save

        save(codebook_figure(book), args.plot)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures end-to-end symbol error rates with perfect channel knowledge."""

from argparse import ArgumentParser, Namespace

from ... import sim
from ...design.model import STORED_KINDS
from ...sim.symbol_errors import MAX_SYMBOLS, MIN_ERRORS
from ..options import values
from ..options.sweeping import add_sweep_options, sweep_keywords
from ..options.trace_options import TRACE_HELP, add_trace_options


def configure(parser: ArgumentParser) -> None:
    add_sweep_options(parser, (*STORED_KINDS, "bound"), snr="10:30:5")
    channel = parser.add_mutually_exclusive_group()
    channel.add_argument(
        "--rician-k",
        type=values.number_list(values.real(0, 1e12)),
        default=[0],
        metavar="LIST",
        help="linear Rician factors; 0 is Rayleigh (default: 0)",
    )
    channel.add_argument("--trace", metavar="FILE", help=TRACE_HELP)
    add_trace_options(parser)
    parser.add_argument(
        "--random-phase", action="store_true", help="give each link its own uniform phase"
    )
    parser.add_argument(
        "--min-errors",
        type=values.whole(1),
        default=MIN_ERRORS,
        metavar="N",
        help="end a point at this many errors (default: %(default)s)",
    )
    parser.add_argument(
        "--max-symbols",
        type=values.whole(1),
        default=MAX_SYMBOLS,
        metavar="N",
        help="or at this many symbols from each node (default: %(default)s)",
    )


def run(args: Namespace) -> None:
    sim.ser(**sweep_keywords(args))

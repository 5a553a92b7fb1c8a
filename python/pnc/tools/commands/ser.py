# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures end-to-end symbol error rates with perfect channel knowledge."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from itertools import product
from pathlib import Path

from ...core.codebook import load_codebook
from ...design.model import MAP_KINDS
from ..ser import SymbolTrial, measure_ser
from ..sweep import Row, Workers
from ..traces import read_gains
from . import values
from .sweeping import add_sweep_options, plain, run_sweep


def configure(parser: ArgumentParser) -> None:
    add_sweep_options(parser, (*MAP_KINDS, "bound"), snr="10:30:5")
    channel = parser.add_mutually_exclusive_group()
    channel.add_argument(
        "--rician-k",
        type=values.list_of(values.real(0, 1e12)),
        default=[0],
        metavar="LIST",
        help="linear Rician factors; 0 is Rayleigh (default: 0)",
    )
    channel.add_argument("--trace", metavar="FILE.npy", help="measured channels instead")
    parser.add_argument(
        "--random-phase", action="store_true", help="give each link its own uniform phase"
    )
    parser.add_argument(
        "--min-errors",
        type=values.whole(1),
        default=5000,
        metavar="N",
        help="end a point at this many errors (default: %(default)s)",
    )
    parser.add_argument(
        "--max-symbols",
        type=values.whole(1),
        default=20_000_000,
        metavar="N",
        help="or at this many symbols from each node (default: %(default)s)",
    )


def run(args: Namespace) -> None:
    trace = read_gains(args.trace) if args.trace else None
    points = []
    for source, maps in product(args.constellation, args.maps):
        bound = maps == "bound"
        book = load_codebook(source, None if bound else maps, args.max_bc_size)
        for k, snr in product(args.rician_k, args.snr):
            settings: Row = {
                "constellation": source,
                "maps": maps or book.maps,
                "max_bc_size": args.max_bc_size or "",
                "rician_k": "" if args.trace else plain(k),
                "trace": Path(args.trace or "").name,
                "random_phase": int(args.random_phase),
                "snr_db": plain(snr),
            }
            points.append((settings, SymbolTrial(book, snr, k, trace, args.random_phase, bound)))

    def measure(workers: Workers, trial: SymbolTrial, report: Callable[[float], object]) -> Row:
        return measure_ser(workers, trial, args.min_errors, args.max_symbols, args.seed, report)

    run_sweep(args, "ser", points, measure)

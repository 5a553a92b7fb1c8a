# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the tables and figures of arXiv:1303.7296, and its claims beside the measured gains."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..paper.curves import measure_curves
from ..paper.figures import write_error_figures, write_geometry_figures
from ..paper.tables import write_summary, write_tables
from ..sweep import open_workers
from . import values
from .sweeping import add_worker_options


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="made if it does not exist")
    parser.add_argument(
        "--min-errors",
        type=values.whole(10),
        default=10_000,
        metavar="N",
        help="errors for each point, within 250 times as many symbols (default: %(default)s)",
    )
    add_worker_options(parser)


def run(args: Namespace) -> None:
    args.folder.mkdir(parents=True, exist_ok=True)
    write_tables(args.folder)
    write_geometry_figures(args.folder)
    with open_workers(args.jobs, args.scheduler) as workers:
        curves = measure_curves(workers, args.folder / "ser.csv", args.min_errors, args.seed)
    write_error_figures(args.folder, curves)
    print(write_summary(args.folder, curves), end="")

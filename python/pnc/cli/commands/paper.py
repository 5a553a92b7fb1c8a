# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the tables and figures of arXiv:1303.7296, and its claims beside the measured gains."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...report.paper.reproduce import reproduce
from ..options import values
from ..options.sweeping import add_worker_options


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
    print(reproduce(args.folder, args.min_errors, args.seed, args.jobs, args.scheduler), end="")

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the ser and fer commands share: options, progress and output."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import TextIO, TypeVar

from tqdm import tqdm

from ..results import ResultWriter
from ..sweep import Row, Workers, open_workers
from . import values

_Trial = TypeVar("_Trial")


def add_sweep_options(parser: ArgumentParser, maps: Sequence[str], snr: str) -> None:
    add = parser.add_argument
    add(
        "--constellation",
        type=values.list_of(str),
        default=["s4"],
        metavar="LIST",
        help="built-in names or codebook files (default: s4)",
    )
    add(
        "--maps",
        type=values.list_of(values.one_of(maps)),
        default=[None],
        metavar="LIST",
        help=f"of {', '.join(maps)} (default: the first that the codebook has)",
    )
    add(
        "--max-bc-size",
        type=values.whole(2, 32),
        metavar="N",
        help="leave out the maps that broadcast on more points",
    )
    add(
        "--snr",
        type=values.snr_points,
        default=snr,
        metavar="DB",
        help="START:STOP:STEP, or a list such as 10,17.5 (default: %(default)s)",
    )
    add_worker_options(parser)
    add(
        "--csv",
        type=lambda text: text if text == "-" else values.output_file(text),
        metavar="FILE",
        help="write the rows as CSV; - is standard output",
    )
    add("--plot", type=values.plot_file, metavar="FILE", help="draw the curves")


def add_worker_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--seed", type=values.seed, default=0, help="(default: 0)")
    add("--jobs", type=values.whole(1, 1024), metavar="N", help="threads (default: every core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers instead")


def plain(value: float) -> int | float:
    """Whole numbers without their '.0', for a row's settings."""
    return int(value) if value == int(value) else value


def run_sweep(
    args: Namespace,
    rate: str,
    points: list[tuple[Row, _Trial]],
    measure: Callable[[Workers, _Trial, Callable[[float], object]], Row],
) -> None:
    """Measures each point, given as its settings and its trial."""
    with ExitStack() as stack:
        workers = stack.enter_context(open_workers(args.jobs, args.scheduler))
        csv_file: TextIO | None = sys.stdout if args.csv == "-" else None
        if args.csv not in (None, "-"):
            values.protect_inputs("--csv", args.csv, args.trace, *args.constellation)
            csv_file = stack.enter_context(open(args.csv, "w", encoding="utf-8", newline=""))
        table = None if args.csv == "-" else [settings for settings, _ in points]
        writer = ResultWriter(csv_file, table)
        stack.callback(_plot, args, writer.rows, rate)
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        bar = tqdm(total=len(points), bar_format=layout, leave=False, disable=None, miniters=0)
        stack.enter_context(bar)

        def report(done: float) -> None:
            if not bar.disable:
                bar.update(len(writer.rows) + done - bar.n)

        for index, (settings, trial) in enumerate(points):
            stage = (
                f"{index + 1}/{len(points)}: {settings['constellation']} at {settings['snr_db']} dB"
            )
            if bar.disable:  # not a terminal
                print(stage, file=sys.stderr, flush=True)
            else:
                bar.set_description_str(stage)
            writer.add(settings | measure(workers, trial, report))


def _plot(args: Namespace, rows: list[Row], rate: str) -> None:
    if args.plot and rows:
        from ..plots.curves import sweep_figure  # Matplotlib is slow to import.
        from ..plots.style import save

        save(sweep_figure(rows, rate), args.plot)

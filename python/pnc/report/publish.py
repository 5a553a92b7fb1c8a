# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a sweep, and sends its rows to the screen, a CSV file and a plot as they finish."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, TextIO

from tqdm import tqdm

from ..sim.sweep import Row, Sweep, open_workers
from ..support.files import protect_inputs
from .results import ResultWriter


def publish(
    sweep: Sweep,
    *,
    csv: Path | Literal["-"] | None = None,
    plot: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> None:
    """With "-" as `csv`, standard output gets the CSV in place of the table."""
    points = sweep.points
    with ExitStack() as stack:
        workers = stack.enter_context(open_workers(jobs, scheduler))
        csv_file: TextIO | None = sys.stdout if csv == "-" else None
        if isinstance(csv, Path):
            protect_inputs("--csv", csv, *sweep.inputs)
            csv_file = stack.enter_context(open(csv, "w", encoding="utf-8", newline=""))
        writer = ResultWriter(csv_file, None if csv == "-" else [each.settings for each in points])
        stack.callback(_plot, plot, writer.rows, sweep.rate)
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
        bar = tqdm(total=len(points), bar_format=layout, leave=False, disable=None, miniters=0)
        stack.enter_context(bar)

        def report(done: float) -> None:
            if not bar.disable:
                bar.update(len(writer.rows) + done - bar.n)

        for index, point in enumerate(points):
            stage = "{}/{}: {constellation} at {snr_db} dB".format(
                index + 1, len(points), **point.settings
            )
            if bar.disable:  # not a terminal
                print(stage, file=sys.stderr, flush=True)
            else:
                bar.set_description_str(stage)
            writer.add(point.settings | point.measure(workers, report))


def _plot(path: Path | None, rows: list[Row], rate: str) -> None:
    if path and rows:
        from .plots.curves import sweep_figure  # Matplotlib is slow to import.
        from .plots.style import save

        save(sweep_figure(rows, rate), path)

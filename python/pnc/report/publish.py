# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a sweep, and sends its rows to the screen, a CSV file and a plot as they finish."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Literal, TextIO

from ..sim.sweep import Row, Sweep, open_workers
from ..support.files import open_output, protect_inputs
from ..support.progress import Progress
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
    protect_inputs("--plot", plot, *sweep.inputs)
    if plot and isinstance(csv, Path) and plot.resolve() == csv.resolve():
        raise ValueError(f"--csv and --plot both name '{plot}'")
    with ExitStack() as stack:
        workers = stack.enter_context(open_workers(jobs, scheduler))
        csv_file: TextIO | None = sys.stdout if csv == "-" else None
        if isinstance(csv, Path):
            protect_inputs("--csv", csv, *sweep.inputs)
            csv_file = stack.enter_context(open_output(csv))
        writer = ResultWriter(csv_file, None if csv == "-" else [each.settings for each in points])
        stack.callback(_plot, plot, writer.rows, sweep.rate)
        progress = stack.enter_context(Progress(len(points)))

        def report(done: float) -> None:
            progress.advance(len(writer.rows) + done - progress.done)

        for index, point in enumerate(points):
            subject, snr_db = next(iter(point.settings.values())), point.settings["snr_db"]
            progress.begin(f"{index + 1}/{len(points)}: {subject} at {snr_db} dB")
            writer.add(point.settings | point.measure(workers, report))


def _plot(path: Path | None, rows: list[Row], rate: str) -> None:
    if path and rows:
        from .plots.curves import sweep_figure  # Matplotlib is slow to import.
        from .plots.style import save

        save(sweep_figure(rows, rate), path)

# SPDX-License-Identifier: GPL-3.0-or-later
"""All of the paper's tables and figures, in one call."""

from pathlib import Path

from ...sim.workers import open_workers
from .curves import measure_curves
from .figures import write_error_figures, write_geometry_figures
from .tables import write_summary, write_tables


def reproduce(
    folder: Path, min_errors: int, seed: int, jobs: int | None, scheduler: str | None
) -> str:
    """Writes them to a folder, and returns the summary of claimed and measured gains."""
    folder.mkdir(parents=True, exist_ok=True)
    write_tables(folder)
    write_geometry_figures(folder)
    with open_workers(jobs, scheduler) as workers:
        curves = measure_curves(workers, folder / "ser.csv", min_errors, seed)
    write_error_figures(folder, curves)
    return write_summary(folder, curves)

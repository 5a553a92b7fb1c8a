# SPDX-License-Identifier: GPL-3.0-or-later
"""The error curves behind the paper's two SER figures."""

from itertools import product
from pathlib import Path

import numpy as np

from ...core.codebook import load_codebook
from ...sim.results import ResultWriter
from ...sim.sweep import Point, Row, Sweep
from ...sim.symbol_errors import SymbolTrial, ser_job
from ...sim.workers import Workers
from ...support.files import open_output
from ...support.progress import tracked

# Each curve's name, with its signal set and largest broadcast size.
SCHEMES = {
    "S4": ("s4", 4),
    "QPSK, 5-ary BC": ("qpsk", 5),
    "QPSK, 4-ary BC": ("qpsk", 4),
    "S8": ("s8", 8),
    "8-PSK": ("8psk", 8),
    "8-cross": ("8cross", 8),
}
RICIAN_KS = (0, 5)
SNRS = np.arange(10, 35.1, 2.5).tolist()

Curves = dict[tuple[str, int], list[Row]]  # by scheme and Rician factor


def measure_curves(workers: Workers, csv_path: Path, min_errors: int, seed: int) -> Curves:
    books = {scheme: load_codebook(name, "paper", size) for scheme, (name, size) in SCHEMES.items()}
    cases = list(product(SCHEMES, RICIAN_KS, SNRS))
    points = []
    for scheme, k, snr in cases:
        name, size = SCHEMES[scheme]
        settings: Row = {
            "constellation": name,
            "maps": "paper",
            "max_bc_size": size,
            "rician_k": k,
            "snr_db": snr,
        }
        trial = SymbolTrial(books[scheme], snr, k)
        points.append(Point(settings, ser_job(trial, min_errors, 250 * min_errors, seed)))
    curves: Curves = {}
    with open_output(csv_path) as file:
        writer, rows = ResultWriter(file, None), Sweep("ser", points).rows(workers)
        for (scheme, k, _), row in zip(tracked(cases, "error rates"), rows):
            writer.add(row)
            curves.setdefault((scheme, k), []).append(row)
    return curves


def snr_at(curve: list[Row], ser: float, column: str = "ser") -> float:
    """Where a curve crosses an error rate, by interpolating the logarithm. NaN if it does not."""
    rates = np.minimum.accumulate([max(float(row[column]), 1e-300) for row in curve])
    snrs = [float(row["snr_db"]) for row in curve]
    return float(np.interp(-np.log(ser), -np.log(rates), snrs, left=np.nan, right=np.nan))

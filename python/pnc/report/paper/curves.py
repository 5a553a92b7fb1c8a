# SPDX-License-Identifier: GPL-3.0-or-later
"""The error curves behind the paper's two SER figures."""

from itertools import product
from pathlib import Path

import numpy as np

from ...core.codebook import load_codebook
from ...sim.results import ResultWriter
from ...sim.sweep import Row, Workers
from ...sim.symbol_errors import SymbolTrial, measure_ser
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
    curves: Curves = {}
    books = {scheme: load_codebook(name, "paper", size) for scheme, (name, size) in SCHEMES.items()}
    with open_output(csv_path) as file:
        writer = ResultWriter(file, None)
        points = list(product(SCHEMES, RICIAN_KS, SNRS))
        for scheme, k, snr in tracked(points, "error rates"):
            trial = SymbolTrial(books[scheme], snr, k)
            name, size = SCHEMES[scheme]
            row: Row = {
                "constellation": name,
                "maps": "paper",
                "max_bc_size": size,
                "rician_k": k,
                "snr_db": snr,
            }
            row |= measure_ser(workers, trial, min_errors, 250 * min_errors, seed)
            writer.add(row)
            curves.setdefault((scheme, k), []).append(row)
    return curves


def snr_at(curve: list[Row], ser: float, column: str = "ser") -> float:
    """Where a curve crosses an error rate, by interpolating the logarithm. NaN if it does not."""
    rates = np.minimum.accumulate([max(float(row[column]), 1e-300) for row in curve])
    snrs = [float(row["snr_db"]) for row in curve]
    return float(np.interp(-np.log(ser), -np.log(rates), snrs, left=np.nan, right=np.nan))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol error rates, with perfect channel knowledge and a new fade for each symbol."""

from collections.abc import Callable
from dataclasses import dataclass

from .. import _native
from ..core.codebook import Codebook
from ..design.arrays import Points
from .sweep import Row, Tally, Workers, chunk_sizes


@dataclass(frozen=True)
class SymbolTrial:
    """One point of a curve. It fades by `trace` if there is one, and by `rician_k` otherwise."""

    book: Codebook
    snr_db: float
    rician_k: float = 0
    trace: Points | None = None
    random_phase: bool = False
    bound: bool = False

    def __call__(self, exchanges: int, seed: int) -> Tally:
        if self.trace is None:
            fading = _native.fading.rician(self.rician_k, self.random_phase)
        else:
            fading = _native.fading.measured(_native.trace(self.trace), self.random_phase)
        errors = _native.run_symbol_trial(
            self.book, fading, self.snr_db, exchanges, seed, self.bound
        )
        return Tally(exchanges, *errors)


def measure_ser(
    workers: Workers,
    trial: SymbolTrial,
    min_errors: int,
    max_symbols: int,
    seed: int,
    report: Callable[[float], object] = lambda done: None,
) -> Row:
    """Runs until either limit is reached. `report` hears the fraction done."""
    total = Tally()
    for total in workers.run(trial, chunk_sizes(max_symbols, 1 << 14, 1 << 19), seed):
        report(min(1.0, max(total.errors / min_errors, total.exchanges / max_symbols)))
        if total.errors >= min_errors:
            break
    return total.columns("ser") | {"decisions": 2 * total.exchanges}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol error rates, with perfect channel knowledge and a new fade for each symbol."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

from .. import _native
from ..core.codebook import Codebook, load_codebook, name_of
from ..support.arrays import Points
from .sweep import Point, Row, Sweep, Tally, Workers, chunk_sizes, plain
from .traces import TraceFile

MIN_ERRORS, MAX_SYMBOLS = 5000, 20_000_000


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


def ser_sweep(
    constellation: Sequence[Codebook | str],
    snr_db: Sequence[float],
    *,
    maps: Sequence[str | None] = (None,),
    max_bc_size: int | None = None,
    rician_k: Sequence[float] = (0,),
    trace: TraceFile | None = None,
    random_phase: bool = False,
    min_errors: int = MIN_ERRORS,
    max_symbols: int = MAX_SYMBOLS,
    seed: int = 0,
) -> Sweep:
    """A point for each combination of the sequences."""
    measured = trace.read() if trace else None
    gains = measured.gains if measured else None

    def measure(trial: SymbolTrial, workers: Workers, report: Callable[[float], object]) -> Row:
        return measure_ser(workers, trial, min_errors, max_symbols, seed, report)

    points = []
    for source, kind in product(constellation, maps):
        bound = kind == "bound"
        book = load_codebook(source, None if bound else kind, max_bc_size)
        for k, snr in product(rician_k, snr_db):
            settings: Row = {
                "constellation": name_of(source),
                "maps": kind or book.maps,
                "max_bc_size": max_bc_size or "",
                "rician_k": "" if trace else plain(k),
                "trace": Path(trace.path).name if trace else "",
                "random_phase": int(random_phase),
                "snr_db": plain(snr),
            }
            trial = SymbolTrial(book, snr, k, gains, random_phase, bound)
            points.append(Point(settings, partial(measure, trial)))
    if trace and measured:
        trace.announce(measured, sampled=False)
    return Sweep("ser", points, [trace.path if trace else None, *map(name_of, constellation)])

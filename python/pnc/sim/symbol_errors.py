# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol and bit error rates, with a new fade for each symbol."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from functools import partial
from itertools import product, zip_longest
from pathlib import Path
from typing import cast

import numpy as np

from .. import _native
from ..core.codebook import Codebook, load_codebook, name_of
from ..support.arrays import Points
from ..traces import TraceFile
from .sweep import Point, Row, Sweep, Tally, Workers, chunk_sizes, plain

MIN_ERRORS, MAX_SYMBOLS = 5000, 20_000_000


@dataclass(frozen=True)
class BitTally(Tally):
    """Also the bits that both directions carried, and how many of them were wrong."""

    bits: int = 0
    bit_errors: int = 0

    def __add__(self, other: Tally) -> "BitTally":
        pairs = zip_longest(astuple(self), astuple(other), fillvalue=0)
        return BitTally(*(mine + theirs for mine, theirs in pairs))

    def __radd__(self, other: Tally) -> "BitTally":
        return self + other  # A running total starts as a plain Tally.


@dataclass(frozen=True)
class SymbolTrial:
    """One point of a curve. It fades by `trace` if there is one, and by `rician_k` otherwise."""

    book: Codebook
    snr_db: float
    rician_k: float = 0
    trace: Points | None = None
    random_phase: bool = False
    bound: bool = False
    csi_error_db: float | None = None
    link_gains_db: Sequence[float] = (0, 0)

    def __call__(self, exchanges: int, seed: int) -> BitTally:
        if self.trace is None:
            fading = _native.fading.rician(self.rician_k, self.random_phase)
        else:
            fading = _native.fading.measured(_native.trace(self.trace), self.random_phase)
        errors = _native.run_symbol_trial(
            self.book,
            fading,
            self.snr_db,
            exchanges,
            seed,
            self.bound,
            self.csi_error_db,
            self.link_gains_db,
        )
        return BitTally(exchanges, *errors)


def bits_db(book: Codebook) -> float:
    """The SNR less Eb/N0, to four decimals, so that a row's two values can be typed as shown."""
    return round(10 * math.log10(math.log2(len(book.bit_symbols))), 4)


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
    counted = cast(BitTally, total)
    return total.columns("ser") | {
        "decisions": 2 * total.exchanges,
        "ber": counted.bit_errors / max(counted.bits, 1),
        "ebn0_db": plain(round(trial.snr_db - bits_db(trial.book), 10)),
    }


def ser_sweep(
    constellation: Sequence[Codebook | str],
    snr_db: Sequence[float] = (),
    *,
    maps: Sequence[str | None] = (None,),
    max_bc_size: int | None = None,
    rician_k: Sequence[float] = (0,),
    trace: TraceFile | None = None,
    random_phase: bool = False,
    csi_error_db: float | Sequence[float] | None = None,
    link_gains_db: Sequence[float] | None = None,
    ebn0_db: float | Sequence[float] | None = None,
    min_errors: int = MIN_ERRORS,
    max_symbols: int = MAX_SYMBOLS,
    seed: int = 0,
) -> Sweep:
    """A point for each combination of the sequences. `ebn0_db` takes the place of `snr_db`.

    `link_gains_db` is one pair, A's and B's. It and `csi_error_db` have columns only if given.
    """
    csi_errors: Sequence[float | None] = [None]
    if csi_error_db is not None:
        csi_errors = _decibels("csi_error_db", csi_error_db)
    links = [0.0, 0.0] if link_gains_db is None else _decibels("link_gains_db", link_gains_db)
    if len(links) != 2:
        raise ValueError(f"link_gains_db must be two numbers, A's and B's, not {len(links)}")
    ebn0s = None if ebn0_db is None else _decibels("ebn0_db", ebn0_db, 200)
    measured = trace.read() if trace else None
    gains = measured.gains if measured else None

    def measure(trial: SymbolTrial, workers: Workers, report: Callable[[float], object]) -> Row:
        return measure_ser(workers, trial, min_errors, max_symbols, seed, report)

    points = []
    for source, kind in product(constellation, maps):
        bound = kind == "bound"
        book = load_codebook(source, None if bound else kind, max_bc_size)
        snrs = snr_db if ebn0s is None else [round(each + bits_db(book), 10) for each in ebn0s]
        for k, csi_error, snr in product(rician_k, csi_errors, snrs):
            settings: Row = {
                "constellation": name_of(source),
                "maps": kind or book.maps,
                "max_bc_size": max_bc_size or "",
                "rician_k": "" if trace else plain(k),
                "trace": Path(trace.path).name if trace else "",
                "random_phase": int(random_phase),
            }
            if csi_error is not None:
                settings["csi_error_db"] = plain(csi_error)
            if link_gains_db is not None:
                settings |= {"link_gain_a_db": plain(links[0]), "link_gain_b_db": plain(links[1])}
            settings["snr_db"] = plain(snr)
            trial = SymbolTrial(book, snr, k, gains, random_phase, bound, csi_error, links)
            points.append(Point(settings, partial(measure, trial)))
    if trace and measured:
        trace.announce(measured, sampled=False)
    return Sweep(
        "ser" if ebn0s is None else "ber",
        points,
        [trace.path if trace else None, *map(name_of, constellation)],
    )


def _decibels(name: str, given: float | Sequence[float], most: float = 100) -> list[float]:
    values = np.array(given, float, ndmin=1)
    if values.ndim != 1 or not ((values >= -100) & (values <= most)).all():
        raise ValueError(f"{name} takes numbers from -100 to {most}, not {given!r:.60}")
    return list(values.tolist())

# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol and bit error rates, with a new fade for each symbol."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import product, zip_longest
from pathlib import Path
from typing import cast

from .. import _native
from ..core.codebook import Codebook, load_codebook, name_of
from ..support.files import PathLike
from ..traces import TraceFile
from .sweep import ErrorCount, Point, Row, Sweep, Tally, plain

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
    """One point of a curve. Its fading is `measured` if that is given, and Rician otherwise."""

    book: Codebook
    snr_db: float
    rician_k: float = 0
    measured: _native.fading | None = None
    random_phase: bool = False
    bound: bool = False
    csi_error_db: float | None = None
    link_gains_db: Sequence[float] = (0, 0)

    def __call__(self, exchanges: int, seed: int) -> BitTally:
        fading = self.measured or _native.fading.rician(self.rician_k, self.random_phase)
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


def ser_job(trial: SymbolTrial, min_errors: float, max_symbols: float, seed: int) -> ErrorCount:
    """Runs until either limit is reached."""

    def columns(total: Tally) -> Row:
        counted = cast(BitTally, total)
        return total.columns("ser") | {
            "decisions": 2 * total.exchanges,
            "ber": counted.bit_errors / max(counted.bits, 1),
            "ebn0_db": plain(round(trial.snr_db - bits_db(trial.book), 10)),
        }

    return ErrorCount(trial, seed, (1 << 14, 1 << 19), columns, max_symbols, min_errors)


def ser_sweep(
    constellation: Sequence[Codebook | PathLike],
    snr_db: Sequence[float] = (),
    *,
    maps: Sequence[str | None] = (None,),
    max_bc_size: int | None = None,
    rician_k: Sequence[float] = (0,),
    trace: TraceFile | None = None,
    random_phase: bool = False,
    csi_error_db: Sequence[float] | None = None,
    link_gains_db: Sequence[float] | None = None,
    ebn0_db: Sequence[float] | None = None,
    min_errors: float = MIN_ERRORS,
    max_symbols: float = MAX_SYMBOLS,
    seed: int = 0,
) -> Sweep:
    """A point for each combination of the sequences. `ebn0_db` takes the place of `snr_db`.

    `link_gains_db` is one pair, A's and B's. It and `csi_error_db` have columns only if given.
    """
    csi_errors: Sequence[float | None] = [None] if csi_error_db is None else csi_error_db
    links = link_gains_db or (0, 0)
    measured = trace.read() if trace else None
    fading = None
    if measured:
        fading = _native.fading.measured(measured, random_phase)

    points = []
    for source, kind in product(constellation, maps):
        bound = kind == "bound"
        book = load_codebook(source, None if bound else kind, max_bc_size)
        snrs = [round(each + bits_db(book), 10) for each in ebn0_db] if ebn0_db else snr_db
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
            trial = SymbolTrial(book, snr, k, fading, random_phase, bound, csi_error, links)
            points.append(Point(settings, ser_job(trial, min_errors, max_symbols, seed)))
    if trace and measured:
        trace.announce(measured, sampled=False)
    return Sweep(
        "ber" if ebn0_db else "ser",
        points,
        [trace.path if trace else None, *map(name_of, constellation)],
    )

# SPDX-License-Identifier: GPL-3.0-or-later
"""Which modulation and coding scheme (MCS) a channel can carry."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .layouts import BOOKS
from .settings import STRATEGIES

Decibels = NDArray[np.float64]  # The last axis is the subcarriers.

# The information that a coded bit must carry for the LDPC code of each rate to work.
_NEEDS = {"1/4": 0.32, "1/3": 0.41, "1/2": 0.58, "2/3": 0.735, "3/4": 0.81, "5/6": 0.89}
_QAMS = {2: "qpsk", 4: "16qam", 6: "64qam", 8: "256qam"}
_GRID = np.arange(-20, 45, 0.5)


@dataclass(frozen=True)
class Mcs:
    modulation: str
    code_rate: str
    bits: int  # in a cell, before the code
    book: int = 0  # 0 is the waveform's own
    penalty_db: float = 0  # beside Gray QAM from one sender

    @cached_property
    def coding(self) -> _native.coding:
        return _native.coding(self.code_rate, "ldpc", "codebook" if self.book else self.modulation)

    @cached_property
    def efficiency(self) -> float:
        """Bits of message in a cell."""
        return self.bits * float(Fraction(self.code_rate))

    def __str__(self) -> str:
        return f"{self.modulation} {self.code_rate}"


@cache
def _curve(bits: int) -> NDArray[np.float64]:
    """The mean information in a bit of square Gray QAM, at each SNR of the grid."""
    index = np.arange(1 << bits // 2)
    levels = 2.0 * index - index[-1]
    levels /= np.sqrt(2 * np.mean(levels**2))
    labels = (index ^ index >> 1)[:, None] >> np.arange(bits // 2) & 1
    noise, weights = np.polynomial.hermite.hermgauss(24)
    gaps = 10 ** (_GRID[:, None, None] / 20) * (levels[:, None] - levels)
    likelihood = np.exp(-((gaps[..., None] + noise) ** 2))  # SNR, sent, guessed, noise
    agreeing = np.einsum("stgn,tgb->stbn", likelihood, labels[:, None] == labels)
    doubt = np.log2(likelihood.sum(axis=2)[:, :, None] / agreeing)
    return np.asarray(1 - doubt.mean(axis=(1, 2)) @ weights / np.sqrt(np.pi))


def information(bits: int, snrs: Decibels) -> NDArray[np.float64]:
    return np.asarray(np.interp(snrs, _GRID, _curve(bits + bits % 2)).mean(axis=-1))


def threshold_db(bits: int, code_rate: str) -> float:
    """The SNR that Gray QAM needs on a flat channel, given an exact estimate."""
    return float(np.interp(_NEEDS[code_rate], _curve(bits + bits % 2), _GRID))


LADDER = sorted(
    (Mcs(name, rate, bits) for bits, name in _QAMS.items() for rate in _NEEDS),
    key=lambda rate: (rate.efficiency, -rate.bits),
)
_LADDER_NEEDS = np.array([_NEEDS[rate.code_rate] for rate in LADDER])
_LADDER_CURVES = np.array([rate.bits // 2 - 1 for rate in LADDER])
EFFICIENCIES = np.array([*(rate.efficiency for rate in LADDER), 0])


def _works(snrs: Decibels) -> NDArray[np.bool_]:
    carried = np.stack([information(bits, snrs) for bits in _QAMS], axis=-1)
    return np.asarray(carried[..., _LADDER_CURVES] >= _LADDER_NEEDS)


def fastest(snrs: Decibels) -> NDArray[np.intp]:
    """For each row, the index in LADDER of the fastest rate that works, or -1."""
    return np.asarray(np.where(_works(snrs), np.arange(len(LADDER)), -1).max(axis=-1))


def best_mcs(*links: Decibels) -> Mcs:
    """The fastest that works on all of the links, or the slowest if none is likely to."""
    return LADDER[int(np.flatnonzero(_works(np.array(links)).all(axis=0)).max(initial=0))]


@cache
def pair_ladder(strategy: str) -> list[Mcs]:
    rates, traits = [], STRATEGIES[strategy]
    for name, row in traits.thresholds_db.items():
        bits = {"s8": 3, "16qam": 4}.get(name, 2)
        book = BOOKS.index(name) + 1 if traits.needs_squares else 0
        rates += [
            Mcs(name, rate, bits, book, snr_db - threshold_db(bits, rate))
            for rate, snr_db in zip(_NEEDS, row)
        ]
    return sorted(rates, key=lambda rate: (-rate.efficiency, rate.bits))


def best_pair_mcs(strategy: str, snrs: Decibels) -> Mcs | None:
    """For a strategy that states its thresholds. Both nodes have one MCS."""
    for rate in pair_ladder(strategy):
        if information(rate.bits, snrs - rate.penalty_db) >= _NEEDS[rate.code_rate]:
            return rate
    return None


@cache
def mcs_name(coding: int, book: int) -> str:
    """What a grant's numbers stand for."""
    known = [*LADDER, *(mcs for strategy in STRATEGIES for mcs in pair_ladder(strategy))]
    return next((str(x) for x in known if (x.coding.number, x.book) == (coding, book)), "unknown")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Which modulation and code a channel can carry, from the information in each coded bit."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ... import _native

Decibels = NDArray[np.float64]  # The last axis is the subcarriers.

# The information that a coded bit must carry for the LDPC code of each rate to work.
_NEEDS = {"1/4": 0.32, "1/3": 0.41, "1/2": 0.58, "2/3": 0.735, "3/4": 0.81, "5/6": 0.89}
_QAMS = {2: "qpsk", 4: "16qam", 6: "64qam", 8: "256qam"}
_GRID = np.arange(-20, 45, 0.5)

BOOKS = ("s4", "s8", "16qam")  # that denoise chooses among. A grant counts them from 1.
# No formula covers the strategies that detect pairs. For them, these are the SNRs of a flat
# channel at which one frame in ten is lost, for each code rate. `./run bench thresholds`
# finds them.
_DENOISE_DB: dict[str, tuple[float, ...]] = {
    "s4": (4, 4.5, 6, 7.5, 8.5, 9.5),
    "s8": (7.5, 8.5, 10.5, 12, 13, 14.5),
    "16qam": (9.5, 11, 13, 15.5, 17, 18.5),
}
_DECODE_DB: dict[str, tuple[float, ...]] = {
    "qpsk": (2.5, 3.5, 6, 9, 11, 13.5),
    "16qam": (13.5, 15.5, 19, 22.5, 24.5, 27),
}


@dataclass(frozen=True)
class Rate:
    modulation: str
    code_rate: str
    bits: int  # in a cell, before the code
    book: int = 0  # 0 is the waveform's own
    penalty_db: float = 0  # beside Gray QAM from one sender

    @property
    def coding(self) -> _native.coding:
        return _coding(self.code_rate, "codebook" if self.book else self.modulation)

    @property
    def efficiency(self) -> float:
        """Bits of message in a cell."""
        return self.bits * _fraction(self.code_rate)

    def __str__(self) -> str:
        return f"{self.modulation} {self.code_rate}"


@cache
def _coding(code_rate: str, modulation: str) -> _native.coding:
    return _native.coding(code_rate, "ldpc", modulation)


@cache
def _fraction(code_rate: str) -> float:
    return float(Fraction(code_rate))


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
    (Rate(name, rate, bits) for bits, name in _QAMS.items() for rate in _NEEDS),
    key=lambda rate: (rate.efficiency, -rate.bits),
)
_RUNG_NEEDS = np.array([_NEEDS[rate.code_rate] for rate in LADDER])
_RUNG_CURVES = np.array([rate.bits // 2 - 1 for rate in LADDER])
EFFICIENCIES = np.array([*(rate.efficiency for rate in LADDER), 0])


def _works(snrs: Decibels) -> NDArray[np.bool_]:
    carried = np.stack([information(bits, snrs) for bits in _QAMS], axis=-1)
    return np.asarray(carried[..., _RUNG_CURVES] >= _RUNG_NEEDS)


def rungs(snrs: Decibels) -> NDArray[np.intp]:
    """For each row, the index in LADDER of the fastest rate that works, or -1."""
    return np.asarray(np.where(_works(snrs), np.arange(len(LADDER)), -1).max(axis=-1))


def best_rate(*links: Decibels) -> Rate:
    """The fastest that works on all of the links, or the slowest if none is likely to."""
    return LADDER[int(np.flatnonzero(_works(np.array(links)).all(axis=0)).max(initial=0))]


@cache
def _pair_ladder(strategy: str) -> list[Rate]:
    rates = []
    for name, row in (_DENOISE_DB if strategy == "denoise" else _DECODE_DB).items():
        bits = {"s8": 3, "16qam": 4}.get(name, 2)
        book = BOOKS.index(name) + 1 if strategy == "denoise" else 0
        rates += [
            Rate(name, rate, bits, book, snr_db - threshold_db(bits, rate))
            for rate, snr_db in zip(_NEEDS, row)
        ]
    return sorted(rates, key=lambda rate: (-rate.efficiency, rate.bits))


def best_pair_rate(strategy: str, snrs: Decibels) -> Rate | None:
    """For "denoise" or "decode", in which both nodes have one rate."""
    for rate in _pair_ladder(strategy):
        if information(rate.bits, snrs - rate.penalty_db) >= _NEEDS[rate.code_rate]:
            return rate
    return None


def slowest_pair_rate(strategy: str) -> Rate:
    return _pair_ladder(strategy)[-1]


def rate_name(coding: int, book: int) -> str:
    """What a grant's numbers stand for."""
    rates = _pair_ladder("denoise") if book else LADDER
    return next((str(x) for x in rates if (x.coding.number, x.book) == (coding, book)), "unknown")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Traces that hold impulse responses, with taps one sample apart."""

import numpy as np

from ..support.arrays import Points, Reals
from ..support.readers.limits import TRACE
from .neighbours import likeness, mean_turns

_MIN_FFT = 64  # the waveform's
_WIFI_FFTS = (64, 128, 256, 512)


def look_like_taps(lines: Points) -> bool:
    """Whether the mean power is far more uneven along the lines than along their transforms.

    Subcarriers have it the other way round, since echoes are short.
    """
    if lines.shape[1] < 2 or not lines.any():
        return False
    # Junk can make a spectrum uneven. The tails of a tap between two samples are steady as well,
    # but alternate in sign.
    steady = np.count_nonzero(lines.any(axis=0)) >= 16 and likeness(lines) > 0.6
    if steady and np.mean(mean_turns(lines).real) > -0.5:
        return False
    given, transformed = (np.mean(abs(each) ** 2, axis=0) for each in (lines, np.fft.fft(lines)))
    if len(given) in _WIFI_FFTS and given[[0, len(given) // 2]].min() > 6 * np.median(given) > 0:
        return False  # DC and the guards hold loud junk.
    in_use = given >= np.median(given) / 30  # Guards are no evidence.
    by_chance = 0.03 + 4 / len(lines)
    return _unevenness(given[in_use]) > 3 * _unevenness(transformed) + by_chance


def may_be_taps(lines: Points) -> bool:
    """Whether nothing speaks for subcarriers: they are few, unrelated, or mostly faint."""
    power = np.mean(abs(lines) ** 2, axis=0)
    return len(power) < 12 or likeness(lines) < 0.5 or np.median(power) < np.mean(power) / 10


def _unevenness(powers: Reals) -> float:
    return float(np.var(powers) / np.mean(powers) ** 2)


def spectra(taps: Points) -> Points:
    """From the lowest frequency up, on twice as many bins as taps, which the fit needs."""
    heard = np.flatnonzero(taps.any(axis=(0, 1)))
    if not len(heard) or not np.isfinite(taps).all():
        return taps  # The trace itself names what is wrong.
    taps = taps[:, :, heard[0] : heard[-1] + 1]
    size = max(_MIN_FFT, 1 << (2 * taps.shape[2] - 1).bit_length())
    if 2 * len(taps) * size > TRACE.numbers:
        raise ValueError(
            f"{len(taps):,} snapshots of {taps.shape[2]} taps; the limit for a trace of so many "
            f"taps is {TRACE.numbers // (2 * size):,} snapshots"
        )
    from scipy.fft import fft  # Slow to import, but it keeps single precision.

    return np.asarray(np.fft.fftshift(fft(taps, size), axes=2))

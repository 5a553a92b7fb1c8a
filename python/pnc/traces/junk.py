# SPDX-License-Identifier: GPL-3.0-or-later
"""Bins that hold no channel, although they are not zero.

Wi-Fi chips leave noise or constants where nothing was sent. A level alone does not tell these from
a notch, but a channel runs smoothly into its notches and changes sign across them.
"""

from collections.abc import Iterator

import numpy as np

from ..support.arrays import Bools, Ints, Points
from .neighbours import BREAK, SMOOTH, levelled, unlikeness

_MIN_BINS = _MIN_SNAPSHOTS = 8  # for a median, and for a value to count as stuck
_SHORT_RUN = 3  # the nulls at DC of 40 and 80 MHz
_OPPOSITE = 1.5  # the unlikeness across a notch
_FAR = 6  # a ratio of powers beyond the ripple of a mean over snapshots
_FAINT = 1 / 30  # of the median power, which a filter's roll-off stays above


def junk_bins(gains: Points) -> Bools:
    """For gains shaped (snapshots, 2, bins), in either order of the bins."""
    count = gains.shape[2]
    if count < _MIN_BINS:
        return np.zeros(count, bool)
    sample = gains[:: 1 + len(gains) // 256].astype(complex)
    sample[~np.isfinite(sample)] = 0
    junk = _stuck(sample)
    lines = np.where(junk, 0, sample).reshape(-1, count)
    if count >= 2 * _MIN_BINS and lines.any():
        junk |= _Spectrum(lines).cut_off()
    return np.asarray(junk & gains.any(axis=(0, 1)))


def _stuck(gains: Points) -> Bools:
    """Bins that keep their value in a link whose other bins change, as an ESP32's first two do."""
    if len(gains) < _MIN_SNAPSHOTS:
        return np.zeros(gains.shape[2], bool)
    repeats = np.mean(gains[1:] == gains[:-1], axis=0)
    stuck = np.zeros(gains.shape[2], bool)
    for shares, heard in zip(repeats, gains.any(axis=0), strict=True):
        if heard.any() and np.median(shares[heard]) < 0.25:
            stuck |= heard & (shares > 0.9)
    return stuck


class _Spectrum:
    """Finds the runs of bins that are cut off from the channel on both sides."""

    def __init__(self, lines: Points) -> None:
        self.lines, self.count = levelled(lines), lines.shape[1]
        power = np.mean(abs(self.lines) ** 2, axis=0)
        heard = power > 0
        self.power = power / np.median(power[heard])
        self.steps = unlikeness(self.lines)
        self.smooth = np.median(self.steps[heard]) < SMOOTH

    def cut_off(self) -> Bools:
        junk = np.zeros(self.count, bool)
        # The guards and the nulls at DC lie evenly around the first bin and the middle one.
        around = [
            next(filter(self._is_cut_off, self._runs_around(centre)), np.arange(0))
            for centre in (0, self.count // 2)
        ]
        guarded = max(map(len, around)) > _SHORT_RUN
        for run in around:
            if len(run) and (guarded or self._stands_out(run)):
                junk[run] = True
        # Pilots, spurs and a stuck first word.
        for start in np.flatnonzero((self.steps > BREAK) & self.smooth):
            for length in range(1, _SHORT_RUN + 1):
                run = np.arange(start, start + length) % self.count
                if self._is_cut_off(run) and self._stands_out(run):
                    junk[run] = True
        return junk

    def _runs_around(self, centre: int) -> Iterator[Ints]:
        """The widest first. A chip's guards may be lopsided by a bin or two."""
        for width in range(self.count // 2 + 1, 0, -1):
            skew = 2 if width > 2 * _SHORT_RUN else 0
            for below in range((width - skew) // 2, (width - 1 + skew) // 2 + 1):
                yield (centre - below + np.arange(width)) % self.count

    def _is_cut_off(self, run: Ints) -> bool:
        before, after = run[0] - 1, (run[-1] + 1) % self.count
        outside = self.power[[before, after]]
        if min(self.steps[run[0]], self.steps[after]) < BREAK or outside.min() < _FAINT:
            return False
        if len(run) <= _SHORT_RUN and unlikeness(self.lines, len(run) + 1)[after] > _OPPOSITE:
            return False
        inside = self.power[run]
        if not self.smooth:
            ratio = _FAR / 2 if len(run) > 2 * _SHORT_RUN else _FAR  # Long runs are rarely chance.
            far = (inside < outside.min() / ratio) | (inside > max(outside.max(), 1) * ratio)
            return bool(far.all())
        if min(self.steps[before], self.steps[(after + 1) % self.count]) > BREAK:
            return False  # The bins outside are no channel either.
        far = (inside < 1 / _FAR) | (inside > _FAR)
        return bool(len(run) == 1 or far.all() or np.median(self.steps[run[1:]]) > BREAK)

    def _stands_out(self, run: Ints) -> bool:
        """Whether a short run is too abrupt for a fade."""
        if not self.smooth:
            low, high = np.quantile(np.delete(self.power, run), [0.25, 0.75])
            return bool(high < 1.5 * low)
        jumps = self.steps * (self.power + np.roll(self.power, 1))
        by_chance = (5 + 16 / len(self.lines)) * np.median(jumps[self.power > 0])
        return bool(jumps[[run[0], (run[-1] + 1) % self.count]].min() > by_chance)

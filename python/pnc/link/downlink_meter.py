# SPDX-License-Identifier: GPL-3.0-or-later
"""What an end node measures of the broadcasts, for the relay's planner."""

import math
from itertools import pairwise

import numpy as np

from .. import _native
from .clock import Time

_HIT_MEMORY_S = 1.0  # Packets of other systems come in bursts, so their share needs this long.
_REAL_CHANGE_DB, _SNR_GAIN = 2.0, 0.4  # Less than 2 dB is noise, averaged over a few bursts.
_LOWEST_SNR = 1e-3


class DownlinkMeter:
    def __init__(self, samp_rate: float) -> None:
        self._memory = _HIT_MEMORY_S * samp_rate
        self._heard_at: Time = 0
        self._symbols = self._hit_symbols = 0.0
        self._unread: _native.link_report | None = None
        self._snrs_db: tuple[float, ...] = ()

    def hear(self, report: _native.link_report) -> None:
        kept = math.exp(-abs(report.start - self._heard_at) / self._memory)
        self._symbols = kept * self._symbols + report.symbols
        self._hit_symbols = kept * self._hit_symbols + report.symbols * report.hit_share
        self._heard_at, self._unread = round(report.start), report

    @property
    def hit_share(self) -> float:
        return self._hit_symbols / self._symbols if self._symbols else 0.0

    def snrs_db(self) -> tuple[float, ...]:
        """As in Status. Only the latest broadcast before each call is looked at, to save time."""
        if self._unread is not None:
            snrs, self._unread = np.sort(self._unread.carrier_snrs), None
            levels = (10 * np.log10(np.maximum(snrs, _LOWEST_SNR))).tolist()
            edges = [len(levels) * quarter // 4 for quarter in range(5)]
            new = [sum(levels[low:high]) / (high - low) for low, high in pairwise(edges)]
            old = self._snrs_db or new
            steady = all(abs(x - y) <= _REAL_CHANGE_DB for x, y in zip(new, old))
            gain = _SNR_GAIN if steady else 1
            self._snrs_db = tuple(y + gain * (x - y) for x, y in zip(new, old))
        return self._snrs_db

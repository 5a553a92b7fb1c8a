# SPDX-License-Identifier: GPL-3.0-or-later
"""The layouts of an adaptive link: the waveform's own, and one for each built-in of denoise."""

from functools import cache

from ... import _native
from .rates import BOOKS


class Books:
    """Indexed by a grant's `book`. Each is made when it is first needed."""

    def __init__(self, own: _native.layout) -> None:
        self._own = own
        self.symbol_len = own.fft_len + own.cp_len
        self._empty_uplink = own.ma_length(0, _native.coding("1/2"))  # the same in all codings

    def __getitem__(self, book: int) -> _native.layout:
        if not book:
            return self._own
        return _built_in(BOOKS[book - 1], self._own.fft_len, self._own.cp_len)

    def uplink_length(self, symbols: int) -> int:
        """The samples of a burst with so many symbols of payload."""
        return self._empty_uplink + symbols * self.symbol_len

    def prepare(self) -> None:
        """Makes them all now, which would hold up a running link."""
        for name in BOOKS:
            _built_in(name, self._own.fft_len, self._own.cp_len)

    def same_as_own(self, book: int) -> bool:
        return self[book].fingerprint == self._own.fingerprint


@cache
def _built_in(name: str, fft_len: int, cp_len: int) -> _native.layout:
    return _native.layout(_native.waveform(name, fft_len, cp_len))

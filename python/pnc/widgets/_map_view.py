# SPDX-License-Identifier: GPL-3.0-or-later
"""A display of the square that the relay is using."""

from typing import Any

import numpy as np
import pmt

from .. import _native
from ..blocks.python_block import python_block
from ..core.codebook import Codebook
from ..support.files import PathLike
from ._square import Square

_MISMATCH = "The relay has another codebook than this block, so no square is shown"


class map_view(python_block):
    """Reads the pnc_map tags of the relay's output. Put `widget` in a layout."""

    def __init__(self, book: Codebook | PathLike) -> None:
        waveform = _native.waveform(book)
        super().__init__("pnc_map_view", [np.complex64], None)
        self._fingerprint = _native.layout(waveform).fingerprint
        self._mismatched = False
        self.widget = Square(_native.squares(waveform), "Waiting for a pnc_map tag")
        self.widget.setMinimumSize(280, 320)

    def faults(self) -> dict[str, int]:
        """The count of each kind of bad input so far."""
        return dict(self.fault_counts)

    def work(self, input_items: list[Any], output_items: list[Any]) -> int:
        count = len(input_items[0])
        for fingerprint in self._integers("pnc_codebook", count):
            self._mismatched = fingerprint != self._fingerprint
            if self._mismatched:
                self._refuse("wrong_codebook", _MISMATCH)
        for index in [] if self._mismatched else self._integers("pnc_map", count, slice(-1, None)):
            if 0 <= index < len(self.widget.squares):
                self.widget.index = index
            else:
                self._refuse("bad_map", "A pnc_map tag names no map of this block's codebook")
        return count

    def _integers(self, key: str, count: int, which: slice = slice(None)) -> list[int]:
        """The values of some tags, with -1 for what is no integer."""
        tags = self.get_tags_in_window(0, 0, count, pmt.intern(key))[which]
        values = [tag.value for tag in tags]
        return [pmt.to_python(x) if pmt.is_integer(x) or pmt.is_uint64(x) else -1 for x in values]

    def _refuse(self, kind: str, warning: str) -> None:
        self.count_fault(kind, warning)
        self.widget.index, self.widget.notice = None, warning

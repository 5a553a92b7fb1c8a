# SPDX-License-Identifier: GPL-3.0-or-later
"""Between a radio's rx_time and tx_time tags and whole ticks."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import pmt
from gnuradio import gr

from .. import _native

RX_TIME = pmt.intern("rx_time")


def to_tick(time: Any, samp_rate: float) -> int:
    seconds, fraction = pmt.to_uint64(pmt.tuple_ref(time, 0)), pmt.to_double(pmt.tuple_ref(time, 1))
    return round((seconds + Fraction(fraction)) * Fraction(samp_rate))


def to_time(tick: int, samp_rate: float) -> Any:
    """A tuple, as gr-uhd needs it: a pair would end its sink's thread."""
    seconds, fraction = divmod(tick / Fraction(samp_rate), 1)
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(float(fraction)))


class TickCounter:
    """Follows the rx_time and rx_rate tags on a block's first input."""

    def __init__(self, samp_rate: float) -> None:
        self.samp_rate = samp_rate
        self._counter = _native.tick_counter(samp_rate)

    def stretches(self, block: gr.basic_block, count: int) -> Iterator[tuple[int | None, slice]]:
        """Splits the next items where time may jump. The tick is None before the first tag."""
        tags, first = block.get_tags_in_window(0, 0, count), block.nitems_read(0)
        for tick, samp_rate, start, stop in self._counter.split(tags, first, count):
            self.samp_rate = samp_rate
            yield tick, slice(start, stop)

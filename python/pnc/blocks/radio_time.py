# SPDX-License-Identifier: GPL-3.0-or-later
"""Between a radio's rx_time and tx_time tags and whole ticks."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import pmt
from gnuradio import gr

RX_TIME, RX_RATE = pmt.intern("rx_time"), pmt.intern("rx_rate")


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
        self._offset: int | None = None  # the tick of an item, less its number

    def stretches(self, block: gr.basic_block, count: int) -> Iterator[tuple[int | None, slice]]:
        """Splits the next items where time may jump. The tick is None before the first tag."""
        first, start = block.nitems_read(0), 0
        rates = {x.offset: x.value for x in block.get_tags_in_window(0, 0, count, RX_RATE)}
        for tag in [*block.get_tags_in_window(0, 0, count, RX_TIME), None]:
            stop = count if tag is None else tag.offset - first
            if stop > start:
                tick = None if self._offset is None else self._offset + first + start
                yield tick, slice(start, stop)
            if tag is not None:
                rate = rates.get(tag.offset)
                if (
                    rate is not None
                    and pmt.is_number(rate)
                    and pmt.to_double(rate) != self.samp_rate
                ):
                    self.samp_rate, self._offset = pmt.to_double(rate), None
                offset = to_tick(tag.value, self.samp_rate) - tag.offset
                # A retune brings a tag too, and its rounding must not pass for a loss.
                if self._offset is None or abs(offset - self._offset) > 1:
                    self._offset = offset
            start = stop

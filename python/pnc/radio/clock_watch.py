# SPDX-License-Identifier: GPL-3.0-or-later
"""Notices when a radio's clock has been stepped, which its driver does not report."""

from typing import Any

import numpy as np

from ..blocks.python_block import python_block
from ..blocks.radio_time import TickCounter
from ..support.arrays import Points
from .backend import Backend
from .interlock import Interlock

ASK_EVERY_S = 0.1
HARMLESS_STEP_S = 0.02


class clock_watch(python_block):
    """Has the source say its time now and then, so that the node follows any jump.

    After a long step back, the bursts in the radio's queue would wait for their old times and
    hold up all later ones. So such a step is undone. The interlock learns the time from here.
    """

    def __init__(self, radio: Backend, interlock: Interlock) -> None:
        super().__init__("pnc_clock_watch", [np.complex64], None)
        self._radio, self._interlock = radio, interlock
        self._ticks = TickCounter(radio.samp_rate)
        self._next_tick: int | None = None
        self._since_asking = 0

    def work(self, input_items: list[Points], output_items: list[Any]) -> int:
        count, rate = len(input_items[0]), self._radio.samp_rate
        jumped = False
        try:
            for tick, part in self._ticks.stretches(self, count):
                if tick is None:
                    continue
                jumped |= self._next_tick not in (None, tick)
                if self._next_tick is not None and self._next_tick - tick > HARMLESS_STEP_S * rate:
                    self._radio.set_time(self._next_tick / rate + ASK_EVERY_S)
                    self._since_asking = round(ASK_EVERY_S * rate)
                self._next_tick = tick + part.stop - part.start
            self._since_asking += count
            if self._since_asking >= ASK_EVERY_S * rate:
                self._since_asking = 0
                self._radio.ask_time()
        except RuntimeError as error:  # Left alone, it would leave the flowgraph hanging.
            self.count_fault("clock", f"Could not read or set the radio's clock: {error}")
        self._interlock.follow((self._next_tick or 0) / rate, jumped)
        return count

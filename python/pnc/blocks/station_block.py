# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a station of the link layer on a radio's stream."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from ..link.grants import Stats
from ..link.station import Station
from ..support.arrays import Points
from .python_block import python_block
from .radio_time import TickCounter, to_time

NO_TIMESTAMPS = (
    "the radio gives no timestamps (no rx_time tag, or one of zero), so it cannot keep a slot. "
    "Use a radio that has a hardware clock, or a Pluto through the PNC Radio block"
)
_STATS, _WAKE = pmt.intern("stats"), pmt.intern("wake")


class Progress(NamedTuple):
    node: str
    samp_rate: float
    samples_heard: int
    samples_queued: int  # for the radio to send
    stopped: bool
    failure: str | None


class station_block(python_block):
    """The receiving half of a node. Its bursts leave through `sender`."""

    def __init__(self, station: Station) -> None:
        super().__init__(f"pnc_node_{station.name}", [np.complex64], None)
        self.station = station
        self.sender = _native.timed_source()
        # Users' threads take the bare lock, since Ctrl-C can break into a Condition's Python code.
        self.lock = threading.RLock()  # guards the station
        self.changed = threading.Condition(self.lock)  # says that it has run
        self.observers: list[Callable[[Stats], None]] = []
        self.after_work: Callable[[], None] = lambda: None
        self.failure: str | None = None
        self.heard_until = 0  # the tick after the last sample that has been dealt with
        self.samples_heard = self.samples_queued = 0
        self.stopped = False
        self._ticks = TickCounter(station.settings.samp_rate)
        self.message_port_register_out(_STATS)
        self.message_port_register_out(_WAKE)
        self.handle("async_msgs", self._count_events)

    def work(self, input_items: list[Points], output_items: list[Any]) -> int:
        samples = input_items[0]
        try:
            with self.changed:
                for tick, part in self._ticks.stretches(self, len(samples)):
                    if not tick:
                        raise ValueError(NO_TIMESTAMPS)
                    self._hear(tick, samples[part])
                self.after_work()
                reports = self.station.take_reports()
                self.changed.notify_all()
            for report in reports:
                self._publish(report)
        except Exception as error:  # Left alone, it would leave the flowgraph hanging.
            self.logger.error(f"Stopped: {error}")
            with self.changed:
                self.failure = str(error)
                self.changed.notify_all()
            return int(gr.WORK_DONE)
        return len(samples)

    def _hear(self, tick: int, samples: Points) -> None:
        station, rate, bursts = self.station, self._ticks.samp_rate, []
        if rate != (given := station.settings.samp_rate):
            if not math.isclose(rate, given, rel_tol=1e-6):
                self.logger.warn(
                    f"The radio runs at {rate:.10g} samples a second, not {given:.10g}"
                )
            bursts = station.resume(tick, rate)
        for burst in bursts + station.hear(tick, samples):
            if self.sender.send(burst.samples, to_time(burst.tick, rate)):
                self.samples_queued += len(burst.samples)
                self.message_port_pub(_WAKE, pmt.PMT_T)
            else:
                station.counters["skipped_slots"] += 1
        self.heard_until = tick + len(samples)
        self.samples_heard += len(samples)

    def progress(self) -> Progress:
        rate, counts = self.station.settings.samp_rate, (self.samples_heard, self.samples_queued)
        return Progress(self.station.name, rate, *counts, self.stopped, self.failure)

    def start(self) -> bool:
        self.stopped = False
        return True

    def stop(self) -> bool:
        with self.changed:
            self.stopped = True
            self.changed.notify_all()
        return True

    def _publish(self, report: Stats) -> None:
        for observe in self.observers:
            observe(report)
        if not pmt.is_null(self.message_subscribers(_STATS)):
            self.message_port_pub(_STATS, pmt.to_pmt(report))

    def _count_events(self, message: Any) -> None:
        """These come too late to decide about a slot, and serve only the counters."""
        codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
        with self.changed:
            for code, counter in (("time_error", "late_bursts"), ("underflow", "underflows")):
                self.station.counters[counter] += pmt.list_has(codes, pmt.intern(code))

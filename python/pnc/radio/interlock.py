# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a radio of any make from sending louder than it was asked to."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gnuradio import gr

from .. import _native
from .backend import Backend, Tuning, gain_within

_TRIES = 2
_TAIL_S = 0.03  # after a burst's end. It covers a radio's lag, and a Pluto's buffers and pilot.
_LONGEST_QUEUE_S = 1.0  # twice the longest lead
_PATIENCE_S = 0.5  # for a stream that has stalled, whose time no longer tells what has gone out


class Interlock:
    """Bursts pass its `gate` only while the driver has confirmed the transmit gain.

    It checks once the streams run, and after each retune, change of gain and restart of a stream.
    Any thread may call it. A change waits for the bursts that the radio holds, about one lead, and
    drops those that come meanwhile. So a block that reads the radio should leave it to another
    thread. `problem` says why the last check failed, or is None.
    """

    def __init__(self, radio: Backend, tuning: Tuning) -> None:
        self.gate = _native.burst_gate(radio.samp_rate)
        self.problem: str | None = None
        self._radio, self._gain, self._tuned = radio, tuning.tx_gain, bool(tuning.freq)
        self._lock, self._closed = threading.Lock(), False
        self.now: Callable[[], float] = lambda: 0.0  # the radio's time at its latest sample
        radio.report_restarts(self.gate)
        self.gate.settle(0, self._tuned)  # It holds its bursts from the start to the first check.

    def settle_doubts(self) -> None:
        """For the thread that reads the radio, which it never holds up behind a change."""
        # A change that has the lock is waiting for the stream, and ends with a check of its own.
        if self.gate.in_doubt and self._lock.acquire(blocking=False):
            try:
                self._check()
            finally:
                self._lock.release()

    def set_freq(self, freq: float) -> None:
        with self._silence():
            self._radio.set_freq(freq)
            self._tuned = True

    def set_tx_gain(self, gain: float | None) -> None:
        self._in_range(gain)
        with self._silence():
            self._gain = gain

    def set_rx_gain(self, gain: float) -> None:
        """It needs no silence, since it leaves the transmitter alone."""
        with self._lock:
            self._require_open()
            self._radio.set_rx_gain(gain)
            self._check()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._drain()
            self._radio.restore()

    @contextmanager
    def _silence(self) -> Iterator[None]:
        with self._lock:
            self._require_open()
            try:
                self._drain()
                yield
            finally:
                self._check()

    def _require_open(self) -> None:
        if self._closed:
            raise ValueError("this radio has been closed")

    def _drain(self) -> None:
        """A burst that waits in the radio would go out at whatever gain it has by then."""
        last_end = self.gate.shut()
        if last_end is None:
            return
        until = (last_end or self.now()) + _TAIL_S
        deadline = time.monotonic() + min(until - self.now(), _LONGEST_QUEUE_S) + _PATIENCE_S
        while self.now() < until and time.monotonic() < deadline:
            time.sleep(0.002)

    def _check(self) -> None:
        if self._closed:
            return
        doubts, before = self.gate.doubts, self.problem
        for _ in range(_TRIES):
            if not (problem := self._set_and_read()):
                break
        self.problem = problem and f"{problem}, so nothing is sent"
        self.gate.settle(doubts, self._tuned and not problem)
        if self.problem and self.problem != before:
            gr.logger("pnc_transceiver").error(self.problem)

    def _set_and_read(self) -> str | None:
        """It sets first, since a driver may answer from a cache that the chip has left."""
        try:
            asked = self._in_range(self._gain)
            self._radio.set_tx_gain(self._gain)
            found = self._radio.read_tx_gain()
        except (RuntimeError, ValueError) as error:
            cause = " ".join(str(error).split())
            return f"the radio's transmit gain cannot be set and read back ({cause})"
        if not math.isfinite(found):
            return f"the radio's transmit gain reads as {found}"
        if found > asked + self._radio.gain_error_db:
            return f"the radio's transmit gain is {found:g} dB, although {asked:g} dB was set"
        return None

    def _in_range(self, gain: float | None) -> float:
        return gain_within("--tx-gain", gain, *self._radio.tx_gain_range())

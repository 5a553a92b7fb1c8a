# SPDX-License-Identifier: GPL-3.0-or-later
"""An end node and the relay, each as one block between a UHD source and a UHD sink."""

import random
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from ..core.codebook import Codebook
from ..design.files import PathLike
from ..link.end_node import EndNode
from ..link.endpoint import Endpoint
from ..link.relay import Relay
from ..link.schedule import GUARD, Plan
from ..link.station import Radio, Station, Stats
from .station_block import station_block

WaveformLike = _native.waveform | Codebook | PathLike


class _node(gr.hier_block2):
    def __init__(self, name: str, station: Station, transmit: bool) -> None:
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__(name, samples, samples)
        self._block = block = station_block(station)
        self.set_transmit(transmit)
        self.message_port_register_hier_in("async_msgs")
        self.message_port_register_hier_out("stats")
        self.connect(self, block)
        self.connect(block.sender, self)
        self.msg_connect(block, "wake", block.sender, "wake")
        self.msg_connect(self, "async_msgs", block, "async_msgs")
        self.msg_connect(block, "stats", self, "stats")

    def set_transmit(self, transmit: bool) -> None:
        """While this is off, the node only listens."""
        self._block.station.transmit = bool(transmit)

    def stats(self) -> Stats:
        """The node's state and counters, as on the port "stats"."""
        with self._block.changed:
            return self._block.station.status()

    def faults(self) -> dict[str, int]:
        """The count of each kind of message that was dropped."""
        return dict(self._block.fault_counts)


class relay_node(_node):
    """The relay. Its beacons tell the end nodes the scheme, the payload, the code and the guard.

    Args:
        waveform: a pnc.waveform, or a codebook for the default one.
        samp_rate: the radio's actual rate.
        mode: "auto", "denoise" or "decode". The baselines always decode.
        scheme: "pnc" (two slots), "xor" (three) or "routing" (four).
        payload: the most bytes in a frame, from 32 to 1,500. It sets the length of the slots.
        code_rate: "1/2", "3/4" or "none".
        guard: samples after each slot. It must exceed each radio's lag plus the front pad.
        amplitude: the rms of a burst, with full scale at 1.
        lead_ms: how long before its slot a burst is handed to the radio.
        pad_us: silence before each burst, while the amplifier settles.
        transmit: while this is off, the node only listens.
        seed: makes a simulation repeatable. Leave it out on radios, so that restarts are noticed.
    """

    def __init__(
        self,
        waveform: WaveformLike,
        samp_rate: float,
        *,
        mode: str = "auto",
        scheme: str = "pnc",
        payload: int = 1500,
        code_rate: str = "1/2",
        guard: int = GUARD,
        amplitude: float = Radio.amplitude,
        lead_ms: float = Radio.lead_ms,
        pad_us: float = Radio.pad_us,
        transmit: bool = True,
        seed: int | None = None,
    ) -> None:
        mode = mode if scheme == "pnc" else "decode"
        plan = Plan(scheme, payload, code_rate, guard, denoises=mode != "decode")
        radio = Radio(samp_rate, amplitude, lead_ms, pad_us)
        self._relay = Relay(_as_waveform(waveform), plan, mode, radio, random.Random(seed))
        super().__init__("pnc_relay_node", self._relay, transmit)


class end_node(_node):
    """Node "a" or "b". PDUs of 1 to 65,535 bytes go in at the port "in", and the partner's come
    out at "out", in order and once only.

    Args:
        retransmit: if off, lost frames stay lost.
        pull: the partner's PDUs wait for receive() instead of leaving by the port. A slow reader
            then slows the partner down.

    The other arguments are those of relay_node.
    """

    def __init__(
        self,
        waveform: WaveformLike,
        node: str,
        samp_rate: float,
        *,
        retransmit: bool = True,
        pull: bool = False,
        amplitude: float = Radio.amplitude,
        lead_ms: float = Radio.lead_ms,
        pad_us: float = Radio.pad_us,
        transmit: bool = True,
        seed: int | None = None,
    ) -> None:
        self._link = Endpoint(random.Random(None if seed is None else f"{seed} {node}"), retransmit)
        radio = Radio(samp_rate, amplitude, lead_ms, pad_us)
        station = EndNode(_as_waveform(waveform), node, radio, self._link)
        super().__init__("pnc_end_node", station, transmit)
        block = self._block
        block.handle("in", self._take_pdu)
        block.message_port_register_out(pmt.intern("out"))
        if not pull:
            block.after_work = self._publish_pdus
        self.message_port_register_hier_in("in")
        self.message_port_register_hier_out("out")
        self.msg_connect(self, "in", block, "in")
        self.msg_connect(block, "out", self, "out")

    def send(self, pdu: bytes, timeout: float | None = None) -> bool:
        """Queues a PDU, and waits while the queue is full. False if the time ran out."""
        with self._block.changed:
            return self._block.changed.wait_for(lambda: self._link.offer(bytes(pdu)), timeout)

    def receive(self, timeout: float | None = None) -> bytes | None:
        """The partner's next PDU, for a node made with pull=True. None if the time ran out."""
        with self._block.changed:
            return self._block.changed.wait_for(self._link.take, timeout)

    def _take_pdu(self, message: Any) -> None:
        if not pmt.is_pair(message) or not pmt.is_u8vector(pmt.cdr(message)):
            raise ValueError("it is not a PDU of bytes")
        if not self.send(bytes(pmt.u8vector_elements(pmt.cdr(message))), timeout=0):
            self._block.count_fault("queue_full", "Dropped a PDU because the queue is full")

    def _publish_pdus(self) -> None:
        while pdu := self._link.take():
            payload = pmt.init_u8vector(len(pdu), np.frombuffer(pdu, np.uint8).tolist())
            self._block.message_port_pub(pmt.intern("out"), pmt.cons(pmt.PMT_NIL, payload))


def _as_waveform(waveform: WaveformLike) -> _native.waveform:
    return waveform if isinstance(waveform, _native.waveform) else _native.waveform(waveform)

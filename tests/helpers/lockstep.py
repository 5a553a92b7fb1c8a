# SPDX-License-Identifier: GPL-3.0-or-later
"""The three node blocks in one flowgraph, on a private air that advances in steps.

After each step it waits for the nodes, so a run is repeatable and as fast as the machine allows.
"""

import queue
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from gnuradio.pnc import _native
from gnuradio.pnc.blocks.nodes import end_node, relay_node
from gnuradio.pnc.blocks.python_block import python_block
from gnuradio.pnc.blocks.radio_time import RX_TIME, to_tick, to_time
from gnuradio.pnc.support.arrays import Points
from gnuradio.pnc.support.failure import Failure

FREQ = 2.45e9
# The air works out a step while the nodes deal with the one before, so two must fit in their lead.
STEP_S = 0.016
_STUCK_S = 60


class _air_source(python_block):
    def __init__(self, first_time: Any) -> None:
        super().__init__("pnc_air_source", None, [np.complex64])
        self.set_min_output_buffer(0, 1 << 16)
        self.pieces: queue.SimpleQueue[Points | None] = queue.SimpleQueue()
        self._first_time = first_time
        self._rest: Points | None = np.zeros(0, np.complex64)

    def work(self, input_items: list[Any], output_items: list[Points]) -> int:
        if self._rest is not None and not len(self._rest):
            self._rest = self.pieces.get()
        if self._rest is None:
            return int(gr.WORK_DONE)
        if self.nitems_written(0) == 0:
            self.add_item_tag(0, 0, RX_TIME, self._first_time)
        piece, self._rest = np.split(self._rest, [len(output_items[0])])
        output_items[0][: len(piece)] = piece
        return len(piece)


class _air_sink(python_block):
    def __init__(self, radio: _native.virtual_radio, samp_rate: float) -> None:
        super().__init__("pnc_air_sink", [np.complex64], None)
        self._radio, self._samp_rate = radio, samp_rate
        self._burst: Points = np.zeros(0, np.complex64)
        self._filled = self._tick = self.samples_taken = 0
        self.changed = threading.Condition()

    def work(self, input_items: list[Points], output_items: list[Any]) -> int:
        if self._filled == len(self._burst):
            tags = {str(tag.key): tag.value for tag in self.get_tags_in_window(0, 0, 1)}
            self._burst = np.empty(pmt.to_long(tags["packet_len"]), np.complex64)
            self._filled, self._tick = 0, to_tick(tags["tx_time"], self._samp_rate)
        piece = input_items[0][: len(self._burst) - self._filled]
        self._burst[self._filled : self._filled + len(piece)] = piece
        self._filled += len(piece)
        if self._filled == len(self._burst):
            self._radio.send(self._tick, self._burst)
            with self.changed:
                self.samples_taken += self._filled
                self.changed.notify()
        return len(piece)


class _Port:
    """One node between its virtual radio's two halves."""

    def __init__(
        self, graph: gr.top_block, air: _native.air, node: end_node | relay_node, name: str
    ) -> None:
        self._node = node
        samp_rate = node.progress().samp_rate
        self._radio = _native.virtual_radio(air, name, FREQ)
        self._tick = self._radio.tick()
        self.source = _air_source(to_time(self._tick, samp_rate))
        self._sink = _air_sink(self._radio, samp_rate)
        graph.connect(self.source, node, self._sink)

    def prepare(self) -> None:
        self._next = np.empty(self._radio.tick() - self._tick, np.complex64)
        self._radio.receive(self._tick, self._next)

    def feed(self) -> None:
        self._tick += len(self._next)
        self.source.pieces.put(self._next)

    def wait(self) -> None:
        heard, sink = self._node.wait_until_heard(self._tick, _STUCK_S), self._sink
        now = self._node.progress()
        with sink.changed:
            sent = sink.changed.wait_for(lambda: sink.samples_taken == now.samples_queued, _STUCK_S)
        if not heard or not sent:
            raise Failure(f"node {now.node} stopped: {now.failure or 'it hangs'}")


class Lockstep:
    """Use it in a `with` statement, and call step() in a loop."""

    def __init__(
        self, air: _native.air, nodes: list[end_node | relay_node], radios: Sequence[str] = ()
    ) -> None:
        """Each node is on the radio of its own name, unless `radios` names them."""
        names = radios or [node.progress().node for node in nodes]
        self.air = air
        self.graph = gr.top_block()
        self._ports = [_Port(self.graph, air, node, name) for node, name in zip(nodes, names)]

    def __enter__(self) -> "Lockstep":
        self._prepare()
        self.graph.start()
        return self

    def __exit__(self, *error: object) -> None:
        for port in self._ports:
            port.source.pieces.put(None)
        self.graph.stop()
        self.graph.wait()

    def step(self) -> None:
        for port in self._ports:
            port.feed()
        self._prepare()
        for port in self._ports:
            port.wait()

    def _prepare(self) -> None:
        self.air.time += STEP_S
        for port in self._ports:
            port.prepare()

# SPDX-License-Identifier: GPL-3.0-or-later
"""The waveform's transmitter and receivers, wired by hand."""

import numpy as np
from gnuradio import pnc
from gnuradio.pnc import _native
from support import complex_normal


class Bench:
    def __init__(self, book="s4", mode="auto"):
        self.rng = np.random.default_rng(11)
        self.layout = _native.layout(pnc.waveform(book))
        self.sender = _native.transmitter(self.layout)
        self.relay = _native.relay_receiver(self.layout, mode)
        self.nodes = [_native.node_receiver(self.layout, node) for node in "ab"]

    def ma_burst(self, payloads, rates=("1/2", "1/2"), gains=(1, 0.8j)):
        total = np.zeros(0, complex)
        for index, payload in enumerate(payloads):
            if payload is not None:
                frame = self.sender.next_frame(payload, rates[index])
                self.nodes[index].remember(frame)
                burst = gains[index] * self.sender.ma_burst("ab"[index], frame)
                total = np.pad(total, (0, max(0, len(burst) - len(total))))
                total[: len(burst)] += burst
        return total

    def hear(self, receiver, *bursts, piece=100_000):
        stream = np.concatenate([np.pad(burst, 400) for burst in bursts])
        stream = (stream + 0.02 * complex_normal(self.rng, len(stream))).astype(np.complex64)
        for start in range(0, len(stream), piece):
            receiver.push(stream[start : start + piece])
        return receiver.take()

    def bc_burst(self, payloads, **options):
        (heard,) = self.hear(self.relay, self.ma_burst(payloads, **options))
        return self.sender.bc_burst(heard.content)

    def exchange(self, payloads, **options):
        burst = self.bc_burst(payloads, **options)
        return [self.hear(node, burst)[0].payload for node in self.nodes]

# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole adaptive relay on a full link, beside GNU Radio's OFDM receiver."""

import time

import numpy as np
import pmt
from gnuradio import blocks, digital, gr, pnc
from gnuradio.pnc.blocks.radio_time import RX_TIME, to_time
from gnuradio.pnc.link.grants import Stats
from gnuradio.pnc.sim import Loopback
from gnuradio.pnc.support.arrays import Points

from .timing import median_rates, report
from .waveform import stock_samples

SAMP_RATE, SNR_DB = 10e6, 15
WARM_UP_S, TIMED_S = 1.0, 1.0
BUFFER = round(0.01 * SAMP_RATE)  # of both contenders' sources, as the PNC Radio block sets it
_OUTCOME = ("frames_a", "frames_b", "crc_failures", "skipped_slots")


class Replay:
    """All that a relay heard in a Loopback, at the same ticks.

    A relay decides only by what it hears. So a new one grants the same slots again, finds the end
    nodes' bursts in them, and makes the same broadcasts.
    """

    def __init__(self) -> None:
        heard: list[Points] = []
        self._samples_sent = 0

        def keep(samples: Points) -> Points:
            heard.append(samples)
            return samples

        def count(burst: Points) -> Points:
            self._samples_sent += len(burst)
            return burst

        with Loopback(scheme="auto", samp_rate=SAMP_RATE, snr_db=SNR_DB) as link:
            link.relay.on_receive, link.relay.on_send = keep, count
            link.goodput(WARM_UP_S)
            self.goodput = sum(link.goodput(TIMED_S))
            self.stats = link.relay.stats()
        samples = np.concatenate(heard)
        first = to_time(round(self.stats["time"] * SAMP_RATE) - len(samples), SAMP_RATE)
        tag = gr.python_to_tag((0, RX_TIME, first, pmt.PMT_F))
        self._source = blocks.vector_source_c(samples, False, 1, [tag])
        self._source.set_min_output_buffer(0, BUFFER)

    def rate(self) -> float:
        """Samples for each CPU second of the whole flowgraph, once the link is full."""
        graph, relay = gr.top_block(), pnc.relay_node("s4", SAMP_RATE, scheme="auto")
        marks: list[tuple[float, float]] = []

        def mark(stats: Stats) -> None:
            if not marks and stats["time"] >= self.stats["time"] - TIMED_S:
                marks.append((stats["time"], time.process_time()))

        relay.observe(mark)
        self._source.rewind()
        graph.connect(self._source, relay, blocks.null_sink(gr.sizeof_gr_complex))
        graph.run()
        cpu_s, stats = time.process_time() - marks[0][1], relay.stats()
        same = all(stats[key] == self.stats[key] for key in _OUTCOME)
        if not same or relay.progress().samples_queued != self._samples_sent:
            raise SystemExit(f"the relay did not repeat its run:\n{stats}\n{self.stats}")
        return float((stats["time"] - marks[0][0]) * SAMP_RATE / cpu_s)


def stock_rate(samples: Points) -> float:
    graph, items = gr.top_block(), 1_000_000 // len(samples) * len(samples)
    source = blocks.head(gr.sizeof_gr_complex, items)
    source.set_min_output_buffer(0, BUFFER)
    receiver = digital.ofdm_rx(bps_payload=2)
    graph.connect(blocks.vector_source_c(samples, True), source, receiver, blocks.null_sink(1))
    start = time.process_time()
    graph.run()
    return items / (time.process_time() - start)


def run() -> None:
    print(f"An adaptive relay_node at {SAMP_RATE / 1e6:g} Msps and {SNR_DB} dB, both ways full")
    replay, stock = Replay(), stock_samples()
    frames = replay.stats["frames_a"] + replay.stats["frames_b"]
    print(f"  {replay.goodput / 1e6:.1f} Mbit/s; each replay relays the same {frames:,} frames")
    contenders = {"relay_node": replay.rate, "ofdm_rx": lambda: stock_rate(stock)}
    rates = median_rates(contenders, rounds=7)
    print("  Msamples a CPU second: " + ", ".join(f"{k} {v / 1e6:.1f}" for k, v in rates.items()))
    report("relay_node / digital.ofdm_rx", rates["relay_node"] / rates["ofdm_rx"])

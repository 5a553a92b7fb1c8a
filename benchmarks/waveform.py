# SPDX-License-Identifier: GPL-3.0-or-later
"""The relay's whole path from samples to samples, beside GNU Radio's OFDM receiver."""

import resource
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, digital, gr, pnc
from gnuradio.pnc.support.arrays import Points

from .timing import flowgraph_rate, median_rates, report

PAYLOAD = 1500
BURSTS = 16


def _recorded(graph: gr.top_block, last: gr.basic_block) -> Points:
    sink = blocks.vector_sink_c()
    graph.connect(last, sink)
    graph.run()
    return np.array(sink.data(), dtype=np.complex64)


def ma_samples(snr_db: float, **coding: Any) -> Points:
    """Pairs of bursts through multipath and the default impairments."""
    rng, graph = np.random.default_rng(0), gr.top_block()
    channel = pnc.burst_channel_cc("s4", pnc.channel_model("multipath", snr_db=snr_db), "relay")
    for port, node in enumerate("ab"):
        sender = pnc.burst_tx("s4", node, **coding)
        graph.connect(sender, (channel, port))
        for payload in rng.integers(256, size=(BURSTS, PAYLOAD), dtype=np.uint8):
            sender._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.to_pmt(payload)))
        sender._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    return _recorded(graph, channel)


def stock_samples() -> Points:
    """QPSK packets at 25 dB, each followed by a short gap."""
    size = 500  # Much longer packets do not fit the stock blocks' buffers.
    rng, graph = np.random.default_rng(0), gr.top_block()
    sender = digital.ofdm_tx(bps_payload=2)
    source = blocks.vector_source_b(rng.integers(256, size=BURSTS * size).tolist())
    graph.connect(source, blocks.stream_to_tagged_stream(1, 1, size, "packet_length"), sender)
    packets = _recorded(graph, sender).reshape(BURSTS, -1)
    samples = np.pad(packets / packets.std(), ((0, 0), (0, 500))).ravel()
    return samples + rng.normal(size=(len(samples), 2)) @ [0.04, 0.04j]


def _cpu_rate(samples: Points, block: gr.basic_block, items: int) -> float:
    items -= items % len(samples)  # so that the last burst is whole
    return flowgraph_rate(blocks.vector_source_c(samples, True), [block], items, time.process_time)


def run() -> None:
    print(f"Burst relay with S4 and {PAYLOAD:,}-byte frames, in samples for each CPU second")
    # At the lower SNR most decoding fails, so auto does the work of both modes.
    clean, noisy, stock = ma_samples(25), ma_samples(11), stock_samples()
    ldpc = ma_samples(25, fec="ldpc", modulation="qpsk")
    rates = median_rates(
        {
            "denoise": lambda: _cpu_rate(clean, pnc.burst_relay("s4", "denoise"), 5_000_000),
            "auto": lambda: _cpu_rate(clean, pnc.burst_relay("s4"), 5_000_000),
            "auto at 11 dB": lambda: _cpu_rate(noisy, pnc.burst_relay("s4"), 5_000_000),
            "separate": lambda: _cpu_rate(ldpc, pnc.burst_relay("s4", "separate"), 5_000_000),
            "amplify": lambda: _cpu_rate(ldpc, pnc.burst_relay("s4", "amplify"), 5_000_000),
            "ofdm_rx": lambda: _cpu_rate(stock, digital.ofdm_rx(bps_payload=2), 1_000_000),
        },
        rounds=5,
    )
    print("  Msamples/s: " + ", ".join(f"{k} {v / 1e6:.1f}" for k, v in rates.items()))
    for name in list(rates)[:-1]:
        report(f"{name} / digital.ofdm_rx", rates[name] / rates["ofdm_rx"])

    peaks = []
    for items in (5_000_000, 50_000_000):
        _cpu_rate(noisy, pnc.burst_relay("s4"), items)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    print(f"  peak memory: {peaks[0]:.0f} MB, and {peaks[1]:.0f} MB after ten times the stream")

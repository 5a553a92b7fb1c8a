# SPDX-License-Identifier: GPL-3.0-or-later
"""The symbol-rate relay beside the chain of stock blocks that does its job for one channel."""

import time

import numpy as np
import pmt
from gnuradio import blocks, digital, gr, pnc
from gnuradio.pnc import _native

from .timing import flowgraph_rate, median_rates, report

BLOCK = 1024
CHANNELS = 32


class Contest:
    """The same superposed samples, with a new channel every 1,024, for every contender."""

    def __init__(self, name: str) -> None:
        self.book = pnc.load_codebook(name)
        rng = np.random.default_rng(0)
        self.h = (rng.normal(size=(2, CHANNELS, 2)) @ [0.7, 0.7j]).astype(np.complex64)
        sent = rng.choice(self.book.points, (2, CHANNELS, BLOCK))
        noise = rng.normal(size=(CHANNELS * BLOCK, 2)) @ [0.07, 0.07j]
        self.samples = ((self.h[..., None] * sent).sum(0).ravel() + noise).astype(np.complex64)

    def source(self) -> gr.basic_block:
        tags = [
            gr.python_to_tag(
                (i * BLOCK, pmt.intern("pnc_csi"), pmt.to_pmt({"h_a": h_a, "h_b": h_b}), pmt.PMT_F)
            )
            for i, (h_a, h_b) in enumerate(self.h.T.tolist())
        ]
        return blocks.vector_source_c(self.samples, True, 1, tags)

    def kernel(self) -> float:
        out = np.empty_like(self.samples)
        repeats = 1000
        start = time.perf_counter()
        for _ in range(repeats):
            _native.denoise(self.book, self.samples, self.h[0], self.h[1], BLOCK, out)
        return repeats * len(out) / (time.perf_counter() - start)

    def stock(self) -> float:
        h_a, h_b = self.h[:, 0]
        index = self.book.select(h_a, h_b)
        points = (h_a * self.book.points[:, None] + h_b * self.book.points).ravel()
        pairs = digital.constellation_calcdist(
            points.tolist(), [], 1, 1, digital.constellation.NO_NORMALIZATION
        )
        chain = [
            digital.constellation_decoder_cb(pairs.base()),
            digital.map_bb(self.book.squares[index].ravel().tolist()),
            digital.chunks_to_symbols_bc(self.book.bc_points(index).tolist()),
        ]
        return flowgraph_rate(self.source(), chain, 24_000_000 // len(points))

    def block(self) -> float:
        return flowgraph_rate(self.source(), [pnc.relay_cc(self.book)], 30_000_000)

    def copy(self) -> float:
        return flowgraph_rate(self.source(), [blocks.copy(gr.sizeof_gr_complex)], 30_000_000)


def run() -> None:
    print(f"Symbol-rate relay, a new channel every {BLOCK:,} symbols")
    for name in ("s4", "s8"):
        contest = Contest(name)
        rates = median_rates(
            {
                "kernel": contest.kernel,
                "relay_cc": contest.block,
                "stock chain": contest.stock,
                "blocks.copy": contest.copy,
            }
        )
        print(f"  {name}, Msym/s: " + ", ".join(f"{k} {v / 1e6:.1f}" for k, v in rates.items()))
        report(f"{name} bare kernel / stock flowgraph", rates["kernel"] / rates["stock chain"])
        for peer in ("stock chain", "blocks.copy"):
            report(f"{name} relay_cc / {peer}", rates["relay_cc"] / rates[peer])

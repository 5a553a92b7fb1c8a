# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way relay at symbol rate, as a flowgraph."""

import numpy as np
from gnuradio import blocks, gr

from .. import _native
from ..core.codebook import Codebook
from ..support import interrupts


def loopback_ser(
    book: Codebook, fading: _native.fading, snr_db: float, symbols: int, block_length: int = 16
) -> tuple[float, float]:
    """Exchanges seeded random symbols, and returns the error rates at A and at B."""
    sent = np.random.default_rng(0).integers(len(book.points), size=(2, symbols))
    sources = [blocks.vector_source_b(each.tolist()) for each in sent]
    uplink = _native.ma_channel_cc(fading, snr_db, block_length)
    relay = _native.relay_cc(book)
    counters = [_native.error_counter_bf(), _native.error_counter_bf()]

    graph = gr.top_block()
    graph.connect(uplink, relay)
    for index, node in enumerate("ab"):
        decoder = _native.decoder_cb(book, node)
        graph.connect(sources[index], _native.mapper_bc(book), (uplink, index))
        graph.connect(relay, _native.bc_channel_cc(fading, node, snr_db, block_length), decoder)
        graph.connect(sources[index], (decoder, 1))
        graph.connect(decoder, counters[index])
        graph.connect(sources[1 - index], (counters[index], 1))
    with interrupts.held():  # run() would swallow Ctrl-C, and leave the count unfinished.
        graph.run()
    return counters[0].rate(), counters[1].rate()

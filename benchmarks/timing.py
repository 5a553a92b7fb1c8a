# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing that holds up on a busy machine."""

import time
from collections.abc import Callable
from statistics import median

from gnuradio import blocks, gr


def median_rates(contenders: dict[str, Callable[[], float]], rounds: int = 15) -> dict[str, float]:
    """The contenders take turns, so that a slow spell of the machine touches all of them."""
    rates = [{name: measure() for name, measure in contenders.items()} for _ in range(rounds)]
    return {name: median(each[name] for each in rates) for name in contenders}


def flowgraph_rate(
    source: gr.basic_block,
    chain: list[gr.basic_block],
    items: int,
    clock: Callable[[], float] = time.perf_counter,
) -> float:
    """Items for each second of `clock`, from a complex source through a chain of blocks."""
    graph = gr.top_block()
    sink = blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0))
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, items), *chain, sink)
    start = clock()
    graph.run()
    return items / (clock() - start)


def report(label: str, figure: float) -> None:
    print(f"  {label:44}{figure:8.2f}", flush=True)

# SPDX-License-Identifier: GPL-3.0-or-later
"""--scheme auto beside the best fixed setting with the convolutional code, in hard conditions.

Run by name only: it takes some minutes. $PNC_TRACE may name a file of measured channels.
"""

import os
from itertools import product
from typing import Any

from gnuradio.pnc.link.settings import NodeSettings
from gnuradio.pnc.sim.link_goodput import goodput_sweep
from gnuradio.pnc.sim.workers import open_workers
from gnuradio.pnc.traces import TraceFile

from .timing import report

SNR_DB = 20
FIXED = list(product(("pnc", "xor"), ("s4", "s8", "16qam"), ("1/2", "3/4")))
CONDITIONS: dict[str, dict[str, Any]] = {
    "multipath, new echoes every 50 ms": {"channel": ["multipath"], "coherence": 0.05},
    "multipath, 10 Hz": {"channel": ["multipath"], "coherence": 0, "doppler": 10},
    "flat, one node 10 dB weaker at the relay": {"power_gap_db": 10},
}


def goodput(settings: NodeSettings, options: dict[str, Any]) -> float:
    sweep = goodput_sweep([SNR_DB], scheme=[settings.scheme], settings=settings, **options)
    with open_workers() as workers:
        return float(next(sweep.rows(workers))["goodput_bps"])


def run() -> None:
    print(f"Goodput in kbit/s at {SNR_DB} dB")
    path = os.environ.get("PNC_TRACE")
    traced = {"the trace": {"trace": TraceFile(path)}} if path else {}
    for name, options in (CONDITIONS | traced).items():
        auto = goodput(NodeSettings(scheme="auto"), options)
        best, *setting = max(
            (
                goodput(NodeSettings(book, scheme=scheme, code_rate=rate), options),
                scheme,
                book,
                rate,
            )
            for scheme, book, rate in FIXED
        )
        print(f"  {name}: auto {auto / 1e3:.0f}, {' '.join(setting)} {best / 1e3:.0f}", flush=True)
        report("auto / the best fixed setting", auto / best)

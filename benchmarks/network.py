# SPDX-License-Identifier: GPL-3.0-or-later
"""Ping and TCP over an adaptive link between two network namespaces. It takes root and iperf3."""

import json

from gnuradio.pnc.sim.link_goodput import goodput_sweep
from gnuradio.pnc.sim.workers import open_workers

from .namespaces import ADDRESSES, SNR_DB, Network
from .timing import report

SECONDS = 15


def _link_goodput() -> float:
    """In Mbit/s, both ways together, with hosts that are never late."""
    sweep = goodput_sweep([SNR_DB], scheme=["auto"])
    with open_workers(1) as workers:
        return float(next(sweep.rows(workers))["goodput_bps"]) / 1e6


def run() -> None:
    print(f"An adaptive link at {SNR_DB} dB and 1 Msps between two network namespaces")
    with Network() as network:
        network.start(settle_s=3)
        network.spawn(network.inside("b", f"iperf3 --server --bind {ADDRESSES['b']}"))
        with network.watched("idle"):
            network.ping()
        with network.watched("loaded"):
            options = f"--bidir --time {SECONDS} --omit 5 --congestion cubic --json"
            tcp = network.output(f"iperf3 -c {ADDRESSES['b']} {options}")
    totals = json.loads(tcp)["end"]
    ways = [
        totals[x]["bits_per_second"] / 1e6 for x in ("sum_received", "sum_received_bidir_reverse")
    ]
    goodput = _link_goodput()
    print(f"  TCP carries {ways[0]:.2f} + {ways[1]:.2f} Mbit/s, and the link {goodput:.2f}")
    report("TCP's share of the link's goodput", sum(ways) / goodput)

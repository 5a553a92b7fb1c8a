# SPDX-License-Identifier: GPL-3.0-or-later
"""Goodput against SNR for the three schemes. It counts air time, so the machine does not matter.

Run by name only: it takes some minutes, and rewrites the manual's figure.
"""

import tempfile
from pathlib import Path

import numpy as np
from gnuradio.pnc.air import AirSettings
from gnuradio.pnc.link.settings import SCHEMES, NodeSettings
from gnuradio.pnc.loopback.exchange import exchange_files
from gnuradio.pnc.support.failure import Failure
from gnuradio.pnc.support.plot_style import COLOURS, MARKERS, new_figure, save

from .timing import report

FIGURE = Path(__file__).parent.parent / "docs" / "images" / "goodput.png"
SIZE = 200_000
SNRS = {"flat": (5, 6, 7, 8, 9, 10, 12, 25), "multipath": (10, 12, 14, 16, 20, 25)}


def goodput(profile: str, snr_db: float, scheme: str) -> float:
    """Zero where the link delivers nothing for three seconds."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data").write_bytes(np.random.default_rng(0).bytes(SIZE))
        paths, channel = (folder / "data",) * 2, AirSettings(snr_db, profile)
        try:
            figures = exchange_files(paths, folder, NodeSettings(scheme=scheme), channel, timeout=3)
        except Failure:
            return 0
    return float(figures["goodput_bps"])


def run() -> None:
    print(f"Goodput in kbit/s with S4 at 1 Msps, {SIZE:,} bytes each way")
    figure = new_figure(9, 3.8)
    for axes, (profile, snrs) in zip(figure.subplots(1, 2, sharey=True), SNRS.items()):
        print(f"  {profile:12}" + "".join(f"{snr:4} dB" for snr in snrs))
        best = {}
        for style, scheme in enumerate(SCHEMES):
            rates = [goodput(profile, snr, scheme) / 1e3 for snr in snrs]
            print(f"  {scheme:12}" + "".join(f"{rate:7.0f}" for rate in rates), flush=True)
            axes.plot(snrs, rates, color=COLOURS[style], marker=MARKERS[style], label=scheme)
            best[scheme] = rates[-1]
        axes.set(title=profile, xlabel="SNR (dB)", ylabel="goodput, both directions (kbit/s)")
        axes.label_outer()
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right")
        if profile == "flat":
            report("pnc / routing at 25 dB", best["pnc"] / best["routing"])
            report("pnc / xor at 25 dB", best["pnc"] / best["xor"])
    save(figure, FIGURE)

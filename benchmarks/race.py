# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes against each other when all of them adapt. It counts air time, not the machine's.

Run by name only: it takes some minutes, and rewrites the manual's figure.
"""

from pathlib import Path
from typing import Any

from gnuradio.pnc.sim import Loopback
from gnuradio.pnc.sim.curves import draw_goodput
from gnuradio.pnc.sim.link_goodput import goodput_sweep
from gnuradio.pnc.sim.sweep import Row
from gnuradio.pnc.sim.workers import open_workers
from gnuradio.pnc.support.plot_style import new_figure, save

from .timing import report

FIGURE = Path(__file__).parent.parent / "docs" / "images" / "race.png"
SNRS = (5, 10, 15, 20, 25)
RIVALS = {
    "auto": ("auto", "auto"),
    "separate": ("pnc", "separate"),
    "amplify": ("pnc", "amplify"),
    "denoise (the paper's)": ("pnc", "denoise"),
    "decode": ("pnc", "decode"),
    "xor (three slots)": ("xor", "auto"),
    "routing (four slots)": ("routing", "auto"),
}


def measure(label: str, snrs: tuple[float, ...], **options: Any) -> list[Row]:
    scheme, relay = RIVALS[label]
    sweep = goodput_sweep(snrs, scheme=[scheme], relay=[relay], **options)
    with open_workers() as workers:
        rows = list(sweep.rows(workers))
    print(f"  {label:24}" + "".join(f"{x:7.2f}" for x in megabits(rows)), flush=True)
    return rows


def megabits(rows: list[Row], column: str = "goodput_bps") -> list[float]:
    return [float(row[column]) / 1e6 for row in rows]


def least_ratio(ours: list[float], theirs: list[float]) -> float:
    return min(x / y for x, y in zip(ours, theirs))


def title(text: str, snrs: tuple[float, ...]) -> None:
    print(f"{text:26}" + "".join(f"{snr:4g} dB" for snr in snrs))


def flat() -> None:
    title("Mbit/s, flat", SNRS)
    rows = {label: measure(label, SNRS) for label in RIVALS}
    figure = new_figure(7, 4.6)
    axes = figure.subplots()
    for style, (label, curve) in enumerate(rows.items()):
        draw_goodput(axes, curve, style, label=label, linewidth=4 if label == "auto" else 1.3)
    axes.plot(SNRS, megabits(rows["auto"], "bound_bps"), ":", color="grey", label="cut-set bound")
    axes.set(title="Every strategy at its best rate: flat links, 1 Msps, simulated", ylim=(0, 4))
    axes.legend(fontsize="small")
    save(figure, FIGURE)
    auto, xor, routing = (megabits(rows[x]) for x in RIVALS if RIVALS[x][0] != "pnc")
    report("auto / xor, at the worst SNR", least_ratio(auto, xor))
    report("auto / routing, at the worst SNR", least_ratio(auto, routing))
    title("only A sends", SNRS[::2])
    alone = megabits(measure("auto", SNRS[::2], one_way=True))
    shared = megabits(rows["routing (four slots)"], "a_to_b_bps")[::2]
    report("one way / routing's half", least_ratio(alone, shared))


def against_xor(text: str, snrs: tuple[float, ...], **options: Any) -> None:
    title(text, snrs)
    auto, xor = (megabits(measure(x, snrs, **options)) for x in ("auto", "xor (three slots)"))
    report("auto / xor, at the worst SNR", least_ratio(auto, xor))


def steps() -> None:
    with Loopback(scheme="auto") as link:
        link.goodput(2)
        for snr_db in (10, 25):
            link.set(snr_db=snr_db)
            rates = [sum(link.goodput(0.25)) for _ in range(8)]
            level = sum(link.goodput(3))
            shares = " ".join(f"{rate / level:.2f}" for rate in rates)
            print(f"  each quarter second after a step to {snr_db} dB, of the new level: {shares}")
            report("from 0.75 to 1.25 s", (rates[3] + rates[4]) / 2 / level)


def run() -> None:
    flat()
    against_xor("flat, in between", (7.5, 12.5, 17.5, 22.5))
    against_xor("multipath, 3 runs", (5, 15, 25), channel=["multipath"], draws=3)
    steps()

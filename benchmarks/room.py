# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive link under what a room does to it, beside its rivals. It counts air time.

Run by name only: it takes some minutes.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from gnuradio.pnc.sim import Loopback
from gnuradio.pnc.support.arrays import Points

SEEDS, START_S, SECONDS = (1, 2, 3), 1, 5
RIVALS: dict[str, dict[str, Any]] = {
    "auto": {"scheme": "auto"},
    "xor": {"scheme": "xor", "adapt": True},
    "routing": {"scheme": "routing", "adapt": True},
    "default": {},
    "xor 1/3": {"scheme": "xor", "fec": "ldpc", "code_rate": "1/3"},
    "xor 1/4": {"scheme": "xor", "fec": "ldpc", "code_rate": "1/4"},
}


def echo(burst: Points) -> Points:
    return np.convolve(burst, [0.72, 0, 0, 0.69j])[: len(burst)].astype(np.complex64)


def packets(share: float, level_db: float) -> dict[str, Any]:
    return {"interference": share, "interference_db": level_db}


# At 25 dB on flat links, unless they say otherwise. "on_send" is the relay's.
CONDITIONS: dict[str, dict[str, Any]] = {
    "quiet": {},
    "packets, 5 % at -10 dB": packets(0.05, -10),
    "packets, 5 % at 0 dB": packets(0.05, 0),
    "packets, 5 % at +10 dB": packets(0.05, 10),
    "packets, 20 % at 0 dB": packets(0.2, 0),
    "tone at -20 dB": {"tone_db": -20},
    "tone at 0 dB": {"tone_db": 0, "tone_freq": -10.5 / 64},  # between two subcarriers
    "three B200s at 35 dB": {"radios": ["b200"] * 3, "snr_db": 35},
    "echo on the broadcasts, 22 dB": {"snr_db": 22, "on_send": echo},
    "B hears the relay at 1 dB": {"link_gains_db": (0, 0, 0, -24)},
    "0 dB": {"snr_db": 0},
    "50 Hz of Doppler": {"doppler": 50},
    "the same on multipath": {"doppler": 50, "channel": "multipath", "coherence": 0},
    "new echoes every 50 ms": {"channel": "multipath", "coherence": 0.05},
}
MAKES = ("ideal", "b200", "n210", "n310", "x410", "lime", "lime_mini", "bladerf2", "pluto")
STRONG_SNRS = (25, 30, 35, 45)


def kilobits(options: dict[str, Any]) -> tuple[float, float]:
    on_send: Callable[[Points], Points] | None = options.pop("on_send", None)
    link = Loopback(**options)
    link.relay.on_send = on_send
    link.goodput(START_S)
    a_to_b, b_to_a = link.goodput(SECONDS)
    return a_to_b / 1e3, b_to_a / 1e3


def mean_of_seeds(
    pool: ProcessPoolExecutor, runs: list[dict[str, Any]], seeds: tuple[int, ...]
) -> Any:
    """For each run, the kbit/s from A and from B."""
    results = pool.map(kilobits, [run | {"seed": seed} for run in runs for seed in seeds])
    return np.reshape(list(results), (len(runs), len(seeds), 2)).mean(axis=1)


def rivals(pool: ProcessPoolExecutor) -> None:
    print(f"{'kbit/s':30}" + "".join(f"{name:>9}" for name in RIVALS), end="")
    print("  of quiet   of best   slower direction, of routing's")
    quiet = 0
    for name, conditions in CONDITIONS.items():
        rates = mean_of_seeds(pool, [conditions | each for each in RIVALS.values()], SEEDS)
        totals = rates.sum(axis=1)
        quiet = quiet or totals[0]
        ratios = (
            totals[0] / quiet,
            totals[0] / totals[1:].max(),
            (rates[0] / np.fmax(1, rates[2])).min(),
        )
        row = "".join(f"{x:9.0f}" for x in totals) + "".join(f"{x:10.2f}" for x in ratios)
        print(f"{name:30}{row}", flush=True)


def strong_signals(pool: ProcessPoolExecutor) -> None:
    print(f"{'auto on three of a make':30}" + "".join(f"{snr:6} dB" for snr in STRONG_SNRS))
    for make in MAKES:
        runs = [RIVALS["auto"] | {"radios": [make] * 3, "snr_db": snr} for snr in STRONG_SNRS]
        totals = mean_of_seeds(pool, runs, SEEDS[:1]).sum(axis=1)
        print(f"{make:30}" + "".join(f"{x:9.0f}" for x in totals), flush=True)


def run() -> None:
    with ProcessPoolExecutor() as pool:
        rivals(pool)
        strong_signals(pool)

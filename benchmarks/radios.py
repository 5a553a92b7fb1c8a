# SPDX-License-Identifier: GPL-3.0-or-later
"""Three node processes with default options swap files, on each virtual make and on mixes.

Run by name only. It counts frames rather than time, and takes some minutes.
"""

import json
import os
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import pnc

from .processes import files_arrive, running
from .timing import report

FRAMES = 2000
MIXES = [
    *((make,) * 3 for make in ("b200", "n210", "lime", "bladerf2", "pluto")),
    ("pluto", "lime", "b200"),
    ("n210", "pluto", "bladerf2"),
    ("bladerf2", "b200", "pluto"),
]


def swap(makes: tuple[str, ...], folder: Path) -> dict[str, list[dict[str, Any]]]:
    """Each node's statistics, once both files have arrived whole."""
    data = np.random.default_rng(0).bytes(1490 * FRAMES)
    (folder / "file").write_bytes(data)
    stored = [folder / f"at_{node}" / "file" for node in "ab"]
    air = pnc.VirtualAir(name=f"bench-{os.getpid()}", radios=makes, speed=2)
    with air, ExitStack() as stack:
        processes = []
        for node in ("relay", "a", "b"):
            words = f"gr_pnc node {node} --device {air.device(node)} --freq 2.45e9 --log {node}"
            words += f" --send file --receive at_{node}" * (node != "relay")
            processes.append(stack.enter_context(running(words, cwd=folder)))
        if not files_arrive(stored, processes, lambda: air.time > 0.1 * FRAMES):
            raise SystemExit(f"the files did not arrive on {', '.join(makes)}")
    if any(path.read_bytes() != data for path in stored):
        raise SystemExit("a file arrived changed")
    logs = {node: (folder / node).read_text().splitlines() for node in ("relay", "a", "b")}
    return {node: list(map(json.loads, lines)) for node, lines in logs.items()}


def run() -> None:
    print(f"{FRAMES:,} frames each way at 25 dB, on the makes of A, B and the relay")
    for makes in MIXES:
        with tempfile.TemporaryDirectory() as folder:
            logs = swap(makes, Path(folder))
        a, b = logs["a"][-1], logs["b"][-1]
        arrived = min(x["frames_received"] / y["frames_sent"] for x, y in ((a, b), (b, a)))
        pairs = [each for each in logs["relay"] if "fade_state" in each]
        close = np.mean([abs(x["lateness_a"] - x["lateness_b"]) <= 2 for x in pairs])
        report(f"{', '.join(makes)}: % arrived", 100 * arrived)
        report("  % of pairs within 2 samples", 100 * float(close))

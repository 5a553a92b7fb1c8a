# SPDX-License-Identifier: GPL-3.0-or-later
"""The goodput of the whole link, with all of its overhead and its retransmissions."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from .. import _native
from ..core.codebook import Codebook
from ..link.settings import NodeSettings
from ..radio.virtual_air import make_air
from ..traces import TraceFile
from .full_load import FullLoad
from .jobs import Batch
from .sweep import Point, Row, Sweep, chunk_seed, plain

SCHEMES, SECONDS, COHERENCE = ("auto", "xor", "routing"), 5.0, 2.0
_ADAPTIVE = NodeSettings(adapt=True)
_START_S = 1.0  # in which the nodes lock and the pipeline fills. It is not counted.


@dataclass(frozen=True)
class Run:
    a_to_b: float
    b_to_a: float
    retransmitted: int
    frames: int
    strategies: Counter[str]


@dataclass(frozen=True)
class LinkTrial:
    """One run of a point. `channel` holds keyword arguments of channel_model."""

    book: Codebook
    settings: NodeSettings
    channel: dict[str, Any]
    trace: _native.trace | None
    coherence: float
    seconds: float
    one_way: bool
    seed: int

    def load(self) -> FullLoad:
        settings = self.settings
        model = _native.channel_model(trace=self.trace, **self.channel)
        air = make_air(
            "", model, settings.samp_rate, self.coherence, self.seed, fft_len=settings.fft_len
        )
        waveform = _native.waveform(self.book, settings.fft_len, settings.cp_len)
        return FullLoad(waveform, settings, air, self.seed, "a" if self.one_way else "ab")

    def __call__(self) -> Run:
        with self.load() as link:
            link.run(_START_S)
            link.strategies.clear()
            a_to_b, b_to_a = link.run(self.seconds)
        repeats, frames = (
            sum(node.stats()[key] for node in link.nodes)
            for key in ("retransmissions", "frames_sent")
        )
        return Run(a_to_b, b_to_a, repeats, frames, link.strategies)


def cut_set_bound(snr_db: float, settings: NodeSettings, book: Codebook) -> float:
    """In bits a second, for two equal slots on the waveform's data cells and flat links.

    Echoes with the same mean power only lower it.
    """
    layout = _native.layout(_native.waveform(book, settings.fft_len, settings.cp_len))
    cells = layout.data_carriers * settings.samp_rate / (layout.fft_len + layout.cp_len)
    return cells * math.log2(1 + 10 ** (snr_db / 10))


def _columns(bound: float, runs: list[Run]) -> Row:
    a_to_b, b_to_a = sum(x.a_to_b for x in runs), sum(x.b_to_a for x in runs)
    used = sum((x.strategies for x in runs), Counter[str]())
    return {
        "goodput_bps": round((a_to_b + b_to_a) / len(runs)),
        "a_to_b_bps": round(a_to_b / len(runs)),
        "b_to_a_bps": round(b_to_a / len(runs)),
        "bound_bps": round(bound),
        "frames": sum(x.frames for x in runs),
        "retransmissions": sum(x.retransmitted for x in runs),
        "strategy": used.most_common(1)[0][0],
    }


def goodput_sweep(
    snr_db: Sequence[float],
    *,
    scheme: Sequence[str] = SCHEMES,
    relay: Sequence[str] = (NodeSettings.relay,),
    settings: NodeSettings = _ADAPTIVE,
    book: Codebook | None = None,
    channel: Sequence[str] | None = None,
    trace: TraceFile | None = None,
    coherence: float = COHERENCE,
    seconds: float = SECONDS,
    draws: int = 1,
    one_way: bool = False,
    seed: int = 0,
    **impairments: float,
) -> Sweep:
    """A point for each combination of the sequences. All points meet the same draws of channels."""
    measured, book = trace.read() if trace else None, book or settings.codebook()
    gains = _native.trace(measured.gains) if measured else None  # Half as much to send to workers.
    seeds = [chunk_seed(seed, draw) >> 32 for draw in range(draws)]
    points = []
    baselines = ("xor", "routing")  # Their relay always decodes.
    rivals = dict.fromkeys((x, "" if x in baselines else y) for x, y in product(scheme, relay))
    for profile, (name, mode), snr in product(channel or ["flat"], rivals, snr_db):
        own = replace(settings, scheme=name, relay=mode or "decode")
        row: Row = {
            "scheme": name,
            "relay": mode,
            "adapt": int(own.adapt or name == "auto"),
            "channel": "trace" if trace else profile,
            "trace": Path(trace.path).name if trace else "",
            **({"doppler": plain(hz)} if (hz := impairments.get("doppler")) else {}),
            "one_way": int(one_way),
            "snr_db": plain(snr),
        }
        model = {"profile": profile, "snr_db": snr, **impairments}
        runs = [
            LinkTrial(book, own, model, gains, coherence, seconds, one_way, each) for each in seeds
        ]
        if snr == snr_db[0]:
            runs[0].load()  # Refuses bad settings before any output.
        points.append(Point(row, Batch(runs, partial(_columns, cut_set_bound(snr, own, book)))))
    if trace and measured:
        trace.announce(measured, sampled=True)
    return Sweep("goodput_bps", points, [trace.path if trace else None, settings.constellation])

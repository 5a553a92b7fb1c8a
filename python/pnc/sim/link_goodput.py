# SPDX-License-Identifier: GPL-3.0-or-later
"""The goodput of the whole link, with all of its overhead and its retransmissions."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from .. import _native
from ..core.codebook import Codebook
from ..link.settings import NodeSettings
from ..radio.virtual_air import make_air
from ..support.arrays import Points
from ..traces import TraceFile
from .full_load import FullLoad
from .sweep import Point, Row, Sweep, Workers, chunk_seed, plain, wait_for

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
    trace: Points | None
    coherence: float
    seconds: float
    one_way: bool
    seed: int

    def load(self) -> FullLoad:
        settings, trace = self.settings, None if self.trace is None else _native.trace(self.trace)
        model = _native.channel_model(trace=trace, **self.channel)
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


class _Runs:
    """A run cannot be split, so the workers go ahead with those of later points."""

    def __init__(self) -> None:
        self.trials: list[LinkTrial] = []
        self._futures: list[Future[Run]] = []

    def measure(
        self, indices: range, bound: float, workers: Workers, report: Callable[[float], object]
    ) -> Row:
        runs = []
        for index in indices:
            ahead = self.trials[len(self._futures) : index + workers.count]
            self._futures += [workers.submit(trial) for trial in ahead]
            runs.append(wait_for(self._futures[index]))
            report(len(runs) / len(indices))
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
    if not (0 < seconds <= 3600 and draws >= 1):
        raise ValueError(f"a point needs 1 or more draws of up to 3600 s, not {draws} of {seconds}")
    measured, book = trace.read() if trace else None, book or settings.codebook()
    gains = measured.gains if measured else None
    runs, points = _Runs(), []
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
        first = len(runs.trials)
        runs.trials += [
            LinkTrial(
                book, own, model, gains, coherence, seconds, one_way, chunk_seed(seed, n) >> 32
            )
            for n in range(draws)
        ]
        if snr == snr_db[0]:
            runs.trials[first].load()  # Refuses bad settings before any output.
        bound = cut_set_bound(snr, own, book)
        points.append(Point(row, partial(runs.measure, range(first, first + draws), bound)))
    if trace and measured:
        trace.announce(measured, sampled=True)
    return Sweep("goodput_bps", points, [trace.path if trace else None, settings.constellation])

# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame error rates over the whole waveform, from samples to bytes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from .. import _native
from ..core.codebook import Codebook, load_codebook
from ..link.settings import NodeSettings
from ..support.arrays import Points
from .sweep import Point, Row, Sweep, Tally, Workers, chunk_sizes, plain
from .traces import TraceFile

PAYLOAD, FRAMES = 144, 1000


@dataclass(frozen=True)
class FrameTrial:
    """One point of a curve. `channel` holds keyword arguments of channel_model."""

    book: Codebook
    channel: dict[str, Any]
    trace: Points | None
    relay: str
    code_rate: str
    payload: int
    perfect_csi: bool
    fft_len: int
    cp_len: int

    def __call__(self, exchanges: int, seed: int) -> Tally:
        trace = None if self.trace is None else _native.trace(self.trace)
        errors = _native.run_frame_trial(
            _native.waveform(self.book, self.fft_len, self.cp_len),
            _native.channel_model(trace=trace, **self.channel),
            self.relay,
            self.code_rate,
            self.payload,
            self.perfect_csi,
            exchanges,
            seed,
        )
        return Tally(exchanges, *errors)


def measure_fer(
    workers: Workers,
    trial: FrameTrial,
    frames: int,
    seed: int,
    report: Callable[[float], object] = lambda done: None,
) -> Row:
    """Sends `frames` frames from each node. `report` hears the fraction done."""
    total = Tally()
    for total in workers.run(trial, chunk_sizes(frames, 100, 200), seed):
        report(total.exchanges / frames)
    return total.columns("fer") | {"frames": 2 * total.exchanges}


def fer_sweep(
    constellation: Sequence[str],
    snr_db: Sequence[float],
    *,
    maps: Sequence[str | None] = (None,),
    max_bc_size: int | None = None,
    relay: Sequence[str] = (NodeSettings.relay,),
    channel: Sequence[str] | None = None,
    trace: TraceFile | None = None,
    code_rate: str = NodeSettings.code_rate,
    payload: int = PAYLOAD,
    frames: int = FRAMES,
    perfect_csi: bool = False,
    fft_len: int = NodeSettings.fft_len,
    cp_len: int = NodeSettings.cp_len,
    seed: int = 0,
    **impairments: float,
) -> Sweep:
    """A point for each combination of the sequences. `impairments` are channel_model's."""
    measured = trace.read() if trace else None
    gains = measured.gains if measured else None

    def measure(trial: FrameTrial, workers: Workers, report: Callable[[float], object]) -> Row:
        return measure_fer(workers, trial, frames, seed, report)

    points = []
    for source, kind in product(constellation, maps):
        book = load_codebook(source, kind, max_bc_size)
        _native.waveform(book, fft_len, cp_len)  # Refuses bad sizes before any output.
        for profile, mode, snr in product(channel or ["flat"], relay, snr_db):
            settings: Row = {
                "constellation": source,
                "maps": book.maps,
                "max_bc_size": max_bc_size or "",
                "relay": mode,
                "channel": "trace" if trace else profile,
                "trace": Path(trace.path).name if trace else "",
                "code_rate": code_rate,
                "payload": payload,
                "perfect_csi": int(perfect_csi),
                "snr_db": plain(snr),
            }
            model = {"profile": profile, "snr_db": snr, **impairments}
            trial = FrameTrial(
                book, model, gains, mode, code_rate, payload, perfect_csi, fft_len, cp_len
            )
            points.append(Point(settings, partial(measure, trial)))
    if trace and measured:
        trace.announce(measured, sampled=True)
    return Sweep("fer", points, [trace.path if trace else None, *constellation])

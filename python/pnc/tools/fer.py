# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame error rates over the whole waveform, from samples to bytes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .. import _native
from ..core.codebook import Codebook
from ..design.arrays import Points
from .sweep import Row, Tally, Workers, chunk_sizes


@dataclass(frozen=True)
class FrameTrial:
    """One point of a curve. `channel` holds keyword arguments of channel_model."""

    book: Codebook
    channel: dict[str, Any] = field(default_factory=dict)
    trace: Points | None = None
    relay: str = "auto"
    code_rate: str = "1/2"
    payload: int = 144
    perfect_csi: bool = False
    fft_len: int = 64
    cp_len: int = 16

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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame error rates over the whole waveform, from samples to bytes."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any

from .. import _native
from ..core.codebook import Codebook, load_codebook, name_of
from ..link.settings import NodeSettings, coding_for, split_constellation
from ..support.files import PathLike
from ..traces import TraceFile
from .sweep import ErrorCount, Point, Row, Sweep, Tally, plain

PAYLOAD, FRAMES = 144, 1000


@dataclass(frozen=True)
class Uneven:
    """Where B's frames differ from A's, and a decoded broadcast from its longer frame."""

    modulation_b: str | None = None
    code_rate_b: str | None = None
    payload_b: int | None = None
    backoff_db: float = 0  # by which B sends below its full power
    bc_modulation: str | None = None
    bc_code_rate: str | None = None

    def columns(self) -> Row:
        return {key: value for key, value in asdict(self).items() if value}

    def frames(
        self, mode: str, code_rate: str, fec: str, modulation: str, payload: int
    ) -> tuple[tuple[int, int], tuple[int, int], float, int]:
        """FrameTrial's codings, payloads, backoff_db and broadcast."""
        a = coding_for(mode, code_rate, fec, modulation)
        b = coding_for(mode, self.code_rate_b or code_rate, fec, self.modulation_b or modulation)
        payloads = (payload, self.payload_b or payload)
        if max(payloads) > a.max_payload:
            raise ValueError(
                f"a payload has at most {a.max_payload} bytes with --fec {fec}, not {max(payloads)}"
            )
        if mode == "decode" and (a.number != b.number or (a.ldpc and len(set(payloads)) > 1)):
            raise ValueError(
                "--relay decode needs one coding for A and B, and with LDPC one length"
            )
        broadcast = -1
        if self.bc_code_rate or self.bc_modulation:
            if mode in ("denoise", "amplify"):
                raise ValueError(f"--relay {mode} does not decode, so its broadcast has no coding")
            rate, points = self.bc_code_rate or code_rate, self.bc_modulation or modulation
            broadcast = coding_for("decode", rate, fec, points).number
        return (a.number, b.number), payloads, self.backoff_db, broadcast


@dataclass(frozen=True)
class FrameTrial:
    """One point of a curve. `channel` holds keyword arguments of channel_model."""

    book: Codebook
    channel: dict[str, Any]
    trace: _native.trace | None
    relay: str
    codings: tuple[int, int]  # by their numbers, which travel to other machines
    payloads: tuple[int, int]
    backoff_db: float
    broadcast: int  # or -1 for the frames' own
    perfect_csi: bool
    fft_len: int
    cp_len: int

    def __call__(self, exchanges: int, seed: int) -> Tally:
        errors = _native.run_frame_trial(
            _native.waveform(self.book, self.fft_len, self.cp_len),
            _native.channel_model(trace=self.trace, **self.channel),
            self.relay,
            [_native.coding.numbered(each) or _native.coding("1/2") for each in self.codings],
            self.payloads,
            self.backoff_db,
            _native.coding.numbered(self.broadcast),
            self.perfect_csi,
            exchanges,
            seed,
        )
        return Tally(exchanges, *errors)


def _columns(total: Tally) -> Row:
    return total.columns("fer") | {"frames": 2 * total.exchanges}


def fer_sweep(
    constellation: Sequence[Codebook | PathLike],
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
    fec: str = NodeSettings.fec,
    modulation: str = NodeSettings.modulation,
    uneven: Uneven = Uneven(),
    **impairments: float,
) -> Sweep:
    """A point for each combination of the sequences. `impairments` are channel_model's."""
    measured = trace.read() if trace else None
    gains = _native.trace(measured.gains) if measured else None  # Half as much to send to workers.

    movement: Row = {}
    if impairments.get("doppler"):
        moving = _native.channel_model("flat", trace=None, **impairments)
        movement = {"doppler": plain(moving.doppler), "samp_rate": plain(moving.samp_rate)}

    points = []
    for source, kind in product(constellation, maps):
        name, points_of_a = split_constellation(name_of(source), modulation)
        book = load_codebook(source if isinstance(source, Codebook) else name, kind, max_bc_size)
        _native.waveform(book, fft_len, cp_len)  # Refuses bad sizes before any output.
        for profile, mode, snr in product(channel or ["flat"], relay, snr_db):
            settings: Row = {
                "constellation": name_of(source),
                "maps": book.maps,
                "max_bc_size": max_bc_size or "",
                "relay": mode,
                "channel": "trace" if trace else profile,
                "trace": Path(trace.path).name if trace else "",
                "code_rate": code_rate,
                "payload": payload,
                "perfect_csi": int(perfect_csi),
                **({"fec": fec} if fec != NodeSettings.fec else {}),
                **({"modulation": modulation} if modulation != NodeSettings.modulation else {}),
                **uneven.columns(),
                **movement,
                "snr_db": plain(snr),
            }
            model = {"profile": profile, "snr_db": snr, **impairments}
            trial = FrameTrial(
                book,
                model,
                gains,
                mode,
                *uneven.frames(mode, code_rate, fec, points_of_a, payload),
                perfect_csi,
                fft_len,
                cp_len,
            )
            points.append(Point(settings, ErrorCount(trial, seed, (100, 200), _columns, frames)))
    if trace and measured:
        trace.announce(measured, sampled=True)
    return Sweep("fer", points, [trace.path if trace else None, *map(name_of, constellation)])

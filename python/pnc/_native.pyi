# SPDX-License-Identifier: GPL-3.0-or-later
"""The compiled part of gr-pnc. Only what gnuradio.pnc exports is public."""

import os
from collections.abc import Sequence
from typing import Any, TypeAlias, overload

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike, NDArray

_Book: TypeAlias = codebook | str | os.PathLike[str]
_Waveform: TypeAlias = waveform | _Book
_Samples = NDArray[np.complex64]

version: str

class codebook:
    def __init__(
        self,
        points: ArrayLike,
        bit_symbols: ArrayLike,
        squares: ArrayLike,
        bc_sets: dict[int, list[complex]],
        radius: float,
        default_map: int,
        states: ArrayLike,
        weights: ArrayLike,
        state_maps: ArrayLike,
        table: ArrayLike,
    ) -> None: ...
    @overload
    def select(self, h_a: complex, h_b: complex) -> int: ...  # type: ignore[misc]
    @overload
    def select(self, h_a: ArrayLike, h_b: ArrayLike) -> NDArray[np.int32]: ...
    def _tabulate(self) -> NDArray[np.uint16]: ...

class trace:
    def __init__(self, gains: ArrayLike) -> None: ...
    @property
    def snapshots(self) -> int: ...
    @property
    def subcarriers(self) -> int: ...

class fading:
    @staticmethod
    def rician(k: float, random_phase: bool = False) -> fading: ...
    @staticmethod
    def fixed(fade_state: complex) -> fading: ...
    @staticmethod
    def measured(trace: trace, random_phase: bool = False) -> fading: ...

class waveform:
    fft_len: int
    cp_len: int
    def __init__(self, book: _Book, fft_len: int = 64, cp_len: int = 16) -> None: ...

class channel_model:
    profile: str
    snr_db: float
    delay: float
    node_cfo: float
    receiver_cfo: float
    clock_ppm: float
    linewidth: float
    power_gap_db: float
    level_range_db: float
    dc_offset_db: float
    clip_db: float
    def __init__(
        self,
        profile: str = "flat",
        *,
        trace: trace | None = None,
        snr_db: float = ...,
        delay: float = ...,
        node_cfo: float = ...,
        receiver_cfo: float = ...,
        clock_ppm: float = ...,
        linewidth: float = ...,
        power_gap_db: float = ...,
        level_range_db: float = ...,
        dc_offset_db: float = ...,
        clip_db: float = ...,
    ) -> None: ...

class _Faults:
    def faults(self) -> dict[str, int]: ...

class _FadingChannel(gr.sync_block):
    def set_fading(self, fading: fading) -> None: ...
    def set_fade_state(self, fade_state: complex) -> None: ...
    def set_snr_db(self, snr_db: float) -> None: ...
    def set_block_length(self, block_length: int) -> None: ...

class mapper_bc(gr.sync_block, _Faults):
    def __init__(self, book: _Book) -> None: ...

class relay_cc(gr.sync_block, _Faults):
    def __init__(self, book: _Book) -> None: ...

class decoder_cb(gr.sync_block, _Faults):
    def __init__(self, book: _Book, node: str) -> None: ...

class ma_channel_cc(_FadingChannel):
    def __init__(
        self, fading: fading, snr_db: float, block_length: int = 1024, seed: int = 0
    ) -> None: ...

class bc_channel_cc(_FadingChannel):
    def __init__(
        self, fading: fading, node: str, snr_db: float, block_length: int = 1024, seed: int = 0
    ) -> None: ...

class error_counter_bf(gr.sync_block):
    def __init__(self, window: int = 100000) -> None: ...
    def symbols(self) -> int: ...
    def errors(self) -> int: ...
    def rate(self) -> float: ...
    def reset(self) -> None: ...
    def set_window(self, window: int) -> None: ...

class burst_tx(gr.basic_block, _Faults):
    def __init__(
        self, waveform: _Waveform, node: str, code_rate: str | float = "1/2", min_length: int = 0
    ) -> None: ...
    def set_code_rate(self, code_rate: str | float) -> None: ...
    def set_min_length(self, min_length: int) -> None: ...

class burst_relay(gr.basic_block, _Faults):
    def __init__(self, waveform: _Waveform, mode: str = "auto") -> None: ...
    def set_mode(self, mode: str) -> None: ...

class burst_rx(gr.sync_block, _Faults):
    def __init__(self, waveform: _Waveform, node: str) -> None: ...

class burst_channel_cc(gr.basic_block, _Faults):
    def __init__(
        self, waveform: _Waveform, model: channel_model, receiver: str, seed: int = 0
    ) -> None: ...
    def set_model(self, model: channel_model) -> None: ...

# The rest serves the package's own Python layers.

relay_modes: tuple[str, ...]
broadcast_kinds: tuple[str, ...]

class layout:
    fft_len: int
    cp_len: int
    fingerprint: int
    def __init__(self, waveform: waveform) -> None: ...
    def ma_length(self, length: int, code_rate: str) -> int: ...
    def longest_bc_length(
        self, length: int, code_rate: str, control_size: int, denoised: bool
    ) -> int: ...

class sent_frame: ...

class relayed:
    kind: str
    lengths: tuple[int, int]
    def merge(self, other: relayed) -> bool: ...

class transmitter:
    def __init__(self, layout: layout) -> None: ...
    def next_frame(self, payload: bytes, code_rate: str) -> sent_frame: ...
    def ma_burst(self, node: str, frame: sent_frame, control: bytes = b"") -> _Samples: ...
    def bc_burst(self, content: relayed, control: bytes = b"") -> _Samples: ...
    def raw_burst(self, sender: str, header: bytes, empty_symbols: int) -> _Samples: ...

class link_report:
    start: float
    cfo: float
    snr_db: float
    power_db: float

class ma_reception:
    reports: list[link_report | None]
    control: tuple[bytes, bytes]
    fade_state: complex
    maps: dict[int, int]
    content: relayed

class bc_reception:
    report: link_report
    kind: str
    control: bytes | None
    payload: bytes | None

class burst_reader:
    position: int
    def push(self, samples: ArrayLike) -> None: ...
    def restart(self, position: int) -> None: ...
    def take_drops(self) -> dict[str, int]: ...

class relay_receiver(burst_reader):
    def __init__(self, layout: layout, mode: str) -> None: ...
    def set_mode(self, mode: str) -> None: ...
    def take(self) -> list[ma_reception]: ...

class node_receiver(burst_reader):
    def __init__(self, layout: layout, node: str) -> None: ...
    def remember(self, frame: sent_frame) -> None: ...
    def take(self) -> list[bc_reception]: ...

class timed_source(gr.basic_block):
    def __init__(self) -> None: ...
    def send(self, samples: ArrayLike, time: Any) -> bool: ...

class radio_make:
    __members__: dict[str, radio_make]
    name: str
    value: int
    ideal: radio_make
    b200: radio_make
    n210: radio_make
    lime: radio_make
    bladerf2: radio_make
    pluto: radio_make

class radio_traits:
    make: radio_make
    ppm: float
    lag: float
    tx_cfo: float
    def __init__(
        self,
        ppm: float,
        lag: float,
        epoch: int,
        cfo: float,
        tx_cfo: float,
        loss_db: float,
        make: radio_make,
    ) -> None: ...

class air:
    time: float
    samp_rate: float
    @overload
    def __init__(self, name: str) -> None: ...
    @overload
    def __init__(
        self,
        name: str,
        channel: channel_model,
        radios: Sequence[radio_traits],
        samp_rate: float,
        coherence: float,
        level_db: float,
        fft_len: int,
        seed: int,
    ) -> None: ...
    def run_clock(self, speed: float, patient: bool) -> None: ...
    def set_snr_db(self, snr_db: float) -> None: ...
    def set_echoes(self, channel: channel_model) -> None: ...
    def set_coherence(self, seconds: float) -> None: ...
    def set_speed(self, speed: float) -> None: ...
    def close(self) -> None: ...
    def traits(self, radio: str) -> radio_traits: ...
    def inject_overflow(self, radio: str) -> None: ...
    def inject_late_burst(self, radio: str) -> None: ...
    def set_interference(self, duty: float, level_db: float) -> None: ...
    def inject_clock_step(self, radio: str, seconds: float) -> None: ...
    def inject_loss(self, radio: str, received: int, sent: int) -> None: ...
    def inject_fade(self, seconds: float) -> None: ...

class virtual_radio:
    def __init__(self, air: air, radio: str, frequency: float) -> None: ...
    def tick(self) -> int: ...
    def receive(self, tick: int, out: ArrayLike) -> None: ...
    def send(self, tick: int, samples: ArrayLike) -> bool: ...

def squares(waveform: _Waveform) -> NDArray[np.uint8]: ...
def simd_targets() -> list[str]: ...
def force_simd_target(name: str) -> None: ...
def denoise(
    book: _Book, samples: ArrayLike, h_a: ArrayLike, h_b: ArrayLike, block: int, out: _Samples
) -> None: ...
def resample(
    samples: ArrayLike, size: int, at: float, step: float, cfo: float, gain: float
) -> _Samples: ...
def run_symbol_trial(
    book: codebook, fading: fading, snr_db: float, exchanges: int, seed: int, genie: bool
) -> tuple[int, int]: ...
def run_frame_trial(
    waveform: waveform,
    channel: channel_model,
    mode: str,
    code_rate: str,
    payload: int,
    perfect_csi: bool,
    exchanges: int,
    seed: int,
) -> tuple[int, int]: ...

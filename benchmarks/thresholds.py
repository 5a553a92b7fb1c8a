# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNRs at which denoise and decode lose one frame in ten, for the adaptive link's table."""

from gnuradio import pnc
from gnuradio.pnc import _native

RATES = ("1/4", "1/3", "1/2", "2/3", "3/4", "5/6")
PAYLOAD, FRAMES = 1000, 20


def threshold(mode: str, book: str, coding: _native.coding) -> float:
    """To 0.5 dB, by halving the range."""
    waveform, low, high = pnc.waveform(book), -1.0, 31.0
    while high - low > 0.5:
        middle = (low + high) / 2
        channel = pnc.channel_model(snr_db=middle)
        one_way, both_ways = _native.run_frame_trial(
            waveform, channel, mode, [coding] * 2, (PAYLOAD,) * 2, 0, None, False, FRAMES, 1
        )
        low, high = (middle, high) if one_way + 2 * both_ways > 0.2 * FRAMES else (low, middle)
    return high


def run() -> None:
    print(f"SNR in dB on flat links, with LDPC at rates {', '.join(RATES)}")
    for book in ("s4", "s8", "16qam"):
        row = [threshold("denoise", book, _native.coding(rate, "ldpc")) for rate in RATES]
        print(f"  denoise {book}: {row}", flush=True)
    for qam in ("qpsk", "16qam"):
        row = [threshold("decode", "s4", _native.coding(rate, "ldpc", qam)) for rate in RATES]
        print(f"  decode {qam}: {row}", flush=True)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The rate that each relay strategy carries on flat links, with LDPC and real estimation."""

from dataclasses import dataclass
from fractions import Fraction

from gnuradio.pnc.air import AirSettings
from gnuradio.pnc.core.codebook import load_codebook
from gnuradio.pnc.sim.frame_errors import FrameTrial, Uneven

PAYLOAD, FRAMES = 1500, 200
MARGIN_DB = 1.5
_BITS = {"s4": 2, "s8": 3, "qpsk": 2, "16qam": 4, "64qam": 6, "256qam": 8}


@dataclass(frozen=True)
class Rung:
    """A signal set and a code rate."""

    points: str
    rate: str

    def bits(self) -> Fraction:
        return _BITS[self.points] * Fraction(self.rate)

    def __str__(self) -> str:
        return f"{self.points} {self.rate}"


_SLOW = Rung("qpsk", "1/3")  # A's in `separate`, which the relay decodes through B's signal
# The strategy, the SNR, what B sends, and the broadcast if the relay decodes.
CASES = [
    ("denoise", 10, Rung("s4", "3/4"), None),
    ("denoise", 15, Rung("s8", "3/4"), None),
    ("denoise", 20, Rung("16qam", "3/4"), None),
    ("denoise", 25, Rung("16qam", "5/6"), None),
    ("separate", 10, Rung("16qam", "2/3"), Rung("16qam", "2/3")),
    ("separate", 15, Rung("64qam", "2/3"), Rung("64qam", "2/3")),
    ("separate", 20, Rung("256qam", "2/3"), Rung("256qam", "2/3")),
    ("separate", 25, Rung("256qam", "3/4"), Rung("256qam", "5/6")),
    ("amplify", 10, Rung("qpsk", "3/4"), None),
    ("amplify", 15, Rung("16qam", "2/3"), None),
    ("amplify", 20, Rung("64qam", "2/3"), None),
    ("amplify", 25, Rung("256qam", "2/3"), None),
]


def _fer(mode: str, snr_db: float, b: Rung, broadcast: Rung | None) -> float:
    book, points = (b.points, "codebook") if mode == "denoise" else ("s4", b.points)
    if broadcast:
        uneven = Uneven(b.points, b.rate, PAYLOAD, 0, broadcast.points, broadcast.rate)
        payload = int(PAYLOAD * _SLOW.bits() / b.bits())
        frames = uneven.frames(mode, _SLOW.rate, "ldpc", _SLOW.points, payload)
    else:
        frames = Uneven().frames(mode, b.rate, "ldpc", points, PAYLOAD)
    trial = FrameTrial(
        load_codebook(book), AirSettings(snr_db=snr_db), mode, *frames, False, 64, 16
    )
    return float(trial(FRAMES, 0).columns("fer")["fer"])


def _rate(b: Rung, broadcast: Rung | None) -> str:
    """Bits for each data cell, over both directions and both phases."""
    if not broadcast:
        return f"{float(b.bits()):.2f}"
    both = _SLOW.bits() + b.bits()
    # Nodes that swap roles fill each XOR from both sides. Otherwise it is as long as B's frame.
    swapping, fixed = (both / (1 + sent / broadcast.bits()) for sent in (both / 2, b.bits()))
    return f"{float(swapping):.2f} ({float(fixed):.2f})"


def run() -> None:
    print(f"Bits for each data cell on flat links, and the FER of {FRAMES} frames each way")
    print(f"  {'relay':10}{'SNR':7}{'B sends':12}{'rate':13}{'FER':>7}{f'+{MARGIN_DB} dB':>9}")
    for mode, snr, b, broadcast in CASES:
        at, above = (_fer(mode, snr + more, b, broadcast) for more in (0, MARGIN_DB))
        print(
            f"  {mode:10}{snr} dB  {b!s:12}{_rate(b, broadcast):13}{at:7.2%}{above:9.2%}",
            flush=True,
        )

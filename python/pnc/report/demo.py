# SPDX-License-Identifier: GPL-3.0-or-later
"""A short tour in text, whose figures come from real flowgraphs."""

import random
from pathlib import Path
from tempfile import TemporaryDirectory

from .. import _native
from ..air import AirSettings
from ..core.codebook import Codebook, load_codebook
from ..link.settings import NodeSettings
from ..loopback.exchange import exchange_files, summary
from ..sim.symbol_loopback import loopback_ser
from ..support.files import write_whole

SYMBOLS = 400_000
FILE_BYTES = 100_000


def tour() -> None:
    print(
        "Nodes A and B transmit at once. The relay hears the sum, maps the pair of symbols\n"
        "through a Latin square and broadcasts one point. Each node knows its own symbol and so\n"
        "finds the other's: two slots instead of four."
    )
    _singular_state()
    _fading()
    _files()
    print("\nNext: gr_pnc ser --help, or open the examples in gnuradio-companion.")


def _singular_state() -> None:
    xor, adaptive = load_codebook("s4", "xor"), load_codebook("s4")
    z = complex(0.5, 0.75**0.5)
    print(f"\n1. S4 at the singular fade state h_B/h_A = {z:.2f}, where different pairs coincide")
    print(f"\n   {'XOR':12}the square chosen for this state")
    for left, right in zip(xor.squares[0], adaptive.squares[adaptive.select(1, z)]):
        print(f"   {' '.join(map(str, left)):12}{' '.join(map(str, right))}")
    _compare([xor, adaptive], _native.fading.fixed(z), 20)


def _fading() -> None:
    print("\n2. S8 under Rician fading (K = 5); the relay picks a new square every 16 symbols")
    books = [load_codebook("s8", maps) for maps in ("xor", "paper", "optimized")]
    _compare(books, _native.fading.rician(5), 22)


def _files() -> None:
    print(
        f"\n3. Two files of {FILE_BYTES:,} bytes, between three nodes on a simulated air at 25 dB"
    )
    print("   OFDM bursts, coding, free-running clocks and retransmission\n")
    with TemporaryDirectory() as name:
        paths = (Path(name, "from_a"), Path(name, "from_b"))
        for seed, path in enumerate(paths):
            write_whole(path, random.Random(seed).randbytes(FILE_BYTES))
        for scheme in ("routing", "pnc"):
            settings, air = NodeSettings(scheme=scheme), AirSettings(coherence=0)
            figures = exchange_files(paths, Path(name, scheme), settings, air)
            print(f"   {summary(figures)}", flush=True)
    print("   Both files arrived, and their SHA-256 hashes match.")


def _compare(books: list[Codebook], fading: _native.fading, snr_db: float) -> None:
    print(f"\n   symbol error rate at {snr_db} dB, {SYMBOLS:,} symbols each way")
    for book in books:
        at_a, at_b = loopback_ser(book, fading, snr_db, SYMBOLS)
        print(f"   {book.maps + ' maps':16}at A {at_a:.4f}   at B {at_b:.4f}", flush=True)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of the LDPC decoder at rate 1/2, where it has the most to do."""

import time
from statistics import median

import numpy as np
from gnuradio.pnc import _native
from numpy.typing import NDArray

CODEWORDS = 1000
LOSS = 0.01


class Codewords:
    """Random codewords on BPSK. Every SNR scales the same noise, so the loss falls steadily."""

    def __init__(self, size: int) -> None:
        self.size, self.code = size, _native.ldpc_code()
        rng = np.random.default_rng(0)
        self.messages = rng.integers(256, size=(CODEWORDS, size), dtype=np.uint8)
        self.sent = np.array([self.code.encode(each, 16 * size) for each in self.messages])
        self.noise = rng.standard_normal(self.sent.shape, dtype=np.float32)

    def llrs(self, eb_n0_db: float) -> NDArray[np.float32]:
        variance = 10 ** (-eb_n0_db / 10)
        heard = 2 * self.sent.astype(np.float32) - 1 + variance**0.5 * self.noise
        return (2 / variance * heard).astype(np.float32)

    def loss(self, eb_n0_db: float) -> float:
        decoded = [self.code.decode(each, self.size)[0] for each in self.llrs(eb_n0_db)]
        return float((np.array(decoded) != self.messages).any(axis=1).mean())

    def threshold(self) -> float:
        """The Eb/N0 in dB at which 1 % are lost, to 0.02 dB."""
        low, high = 0.75, 1.75
        while high - low > 0.02:
            middle = (low + high) / 2
            low, high = (middle, high) if self.loss(middle) > LOSS else (low, middle)
        return high

    def rate(self, llrs: NDArray[np.float32]) -> float:
        start = time.process_time()
        for each in llrs:
            self.code.decode(each, self.size)
        return 8 * self.size * len(llrs) / (time.process_time() - start)


def measure(size: int) -> None:
    words = Codewords(size)
    eb_n0_db = words.threshold()
    llrs = words.llrs(eb_n0_db)
    rate = median(words.rate(llrs) for _ in range(5))
    print(
        f"  {8 * size:,} bits, {words.loss(eb_n0_db):.1%} lost at Eb/N0 = {eb_n0_db:.2f} dB: "
        f"{rate / 1e6:.1f} Mbit/s"
    )


def run() -> None:
    print("The LDPC decoder at rate 1/2, in decoded bits for each CPU second")
    for size in (754, 1056):  # each of a 1,500-byte frame's two codewords, and the longest
        measure(size)

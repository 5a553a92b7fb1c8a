# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out whether the broadcasts that a node cannot read have other OFDM sizes than its own."""

import numpy as np

from .. import _native
from ..support.arrays import Points

_FFT_LENS = (32, 64, 128, 256, 512, 1024)
_SNAPSHOT = 1 << 17  # longer than most cycles
_PAUSE = 1 << 19  # samples between snapshots
_READ = {"wrong_codebook", "unknown_version", "cut_burst"}  # drops of a header with a good CRC


class WaveformGuess:
    """Looks at a snapshot of the stream now and then."""

    def __init__(self, waveform: _native.waveform) -> None:
        self._own = (waveform.fft_len, waveform.cp_len)
        self._pieces: list[Points] = []
        self._count = -_SNAPSHOT  # A node that can read them locks before this is up.

    def hear(self, samples: Points) -> tuple[int, int] | None:
        """The FFT size and the prefix, once a header has been read with other sizes."""
        self._count += len(samples)
        if self._count > 0 and len(samples):
            self._pieces.append(samples)
        if self._count < _SNAPSHOT:
            return None
        snapshot = np.nan_to_num(np.concatenate(self._pieces), posinf=0, neginf=0)
        self._pieces, self._count = [], -_PAUSE
        for sizes in _likely_sizes(snapshot):
            if sizes == self._own:
                break
            receiver = _native.node_receiver(_native.layout(_native.waveform("bpsk", *sizes)), "a")
            receiver.push(snapshot)
            if receiver.take() or _READ & receiver.take_drops().keys():
                return sizes
        return None


def _likely_sizes(samples: Points) -> list[tuple[int, int]]:
    """A prefix repeats one FFT later, and that likeness comes back with every symbol."""
    x = (samples - samples.mean()).astype(complex)
    likeness = {n: abs(np.vdot(x[:-n], x[n:])) for n in _FFT_LENS}
    chance = np.sqrt(np.sum(np.abs(x) ** 4))
    found = []
    for n in sorted(_FFT_LENS, key=lambda n: -likeness[n])[:2]:
        if not likeness[n] > 3 * chance:
            break
        products = x[n:] * x[:-n].conj()
        # All prefixes give one angle, so what lies across it is only noise.
        spectrum = np.fft.fft((products * products.sum().conj()).real, _SNAPSHOT)
        again = np.fft.ifft(np.abs(spectrum) ** 2).real
        prefixes = np.arange(4, n // 2 + 1)
        scores = again[np.outer(n + prefixes, np.arange(1, 13))].sum(axis=1)
        # The longer the symbols, the fewer a beacon has, and the vaguer their length is.
        found += [(n, int(prefixes[i])) for i in np.argsort(-scores)[: 2 + n // 128]]
    return found

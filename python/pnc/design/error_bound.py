# SPDX-License-Identifier: GPL-3.0-or-later
"""A union bound on the errors that a square leaves at a fade state."""

import numpy as np

from ..support.arrays import Ints, Points, Reals
from .signal_sets import smallest_distance

# The SNRs at which maps are compared, as d_min^2 / (4 sigma^2), with their weights. Most errors
# happen in fades, near the first. The second keeps maps safe where the SNR is high throughout.
# Together they let one table serve all SNRs.
SNRS = ((20.0, 1.0), (300.0, 100.0))


class ErrorBound:
    """Sums the chance of confusing two cells over all cells with different labels.

    Cells in one row or column differ under every square, and are left out. `diversity` is the
    Nakagami order of the fading: the lower it is, the more distant cells count.
    """

    def __init__(
        self, points: Points, snrs: tuple[tuple[float, float], ...] = SNRS, diversity: float = 3
    ) -> None:
        self._snrs = snrs
        self._diversity = diversity
        self._points = points
        self._unit = smallest_distance(points) ** 2
        size = len(points)
        a, b = np.divmod(np.arange(size * size), size)
        self._free = (a[:, None] != a) & (b[:, None] != b)
        self._first, self._second = np.nonzero(np.triu(self._free))
        # Pairs of cells with the same differences are equally far apart at every z.
        steps = np.column_stack(
            [points[axis[self._first]] - points[axis[self._second]] for axis in (a, b)]
        )
        steps *= np.sign((steps[:, :1] * np.exp(0.1j)).real)
        _, examples, classes = np.unique(
            np.round(steps, 6) + 0.0, axis=0, return_index=True, return_inverse=True
        )
        self._steps, self._classes = steps[examples], classes.ravel()

    def affinities(self, z: Points) -> Reals:
        """(states, cells, cells): what is saved by giving two cells the same label."""
        sums = (self._points[:, None] + z[:, None, None] * self._points).reshape(len(z), -1)
        gaps = np.abs(sums[:, :, None] - sums[:, None]) ** 2
        return self._chance(gaps * _level(z)[:, None, None]) * self._free

    def split_pairs(self, squares: Ints) -> Reals:
        """(squares, classes): the pairs of each class that each square gives different labels."""
        flat = squares.reshape(len(squares), -1)
        return np.array(
            [np.bincount(self._classes, each[self._first] != each[self._second]) for each in flat],
            dtype=np.float32,
        )

    def relay_errors(self, split_pairs: Reals, z: Points) -> Reals:
        """(squares, states), for the squares that split_pairs() was given."""
        d_a, d_b = self._steps.astype(np.complex64).T[..., None]
        errors = np.empty((len(split_pairs), len(z)), dtype=np.float32)
        for start in range(0, len(z), 256):
            part = z[start : start + 256].astype(np.complex64)
            gaps = d_a + part * d_b
            chances = self._chance((gaps.real**2 + gaps.imag**2) * _level(part))
            errors[:, start : start + 256] = split_pairs @ chances
        return errors

    def broadcast_errors(self, bc_points: Points) -> float:
        """The errors of the broadcast phase, on the scale of relay_errors()."""
        gaps = np.abs(bc_points[:, None] - bc_points)[np.triu_indices(len(bc_points), 1)]
        size = len(self._points)
        return float(self._chance(gaps**2).mean()) * size * size * (size - 1) / 2

    def _chance(self, squared_gaps: Reals) -> Reals:
        """Chernoff's bound, averaged over Nakagami fading of the channel's overall level."""
        gaps = (squared_gaps / (self._diversity * self._unit)).astype(np.float32)
        chance = np.zeros_like(gaps)
        for snr, weight in self._snrs:
            chance += weight * np.exp(-self._diversity * np.log(1 + snr * gaps))
        return chance


def _level(z: Points) -> Reals:
    """|h_a|^2 where the two links' mean power is 1."""
    return 2 / (1 + np.abs(z) ** 2)

# SPDX-License-Identifier: GPL-3.0-or-later
"""How gains go on from one bin to the next. A line is an array's values along one axis."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Points, Reals

# Between two bins, the unlikeness is 0 if they are equal, 1 if unrelated and 2 if opposite.
BREAK = 0.4  # which a step of 10 dB also reaches
SMOOTH = 0.15  # which noise 8 dB below the gains reaches

_TINY = 1e-300


def lines_along(values: NDArray[Any], axis: int) -> Points:
    """A sample of the array's lines."""
    moved = np.moveaxis(values, axis, -1)[..., :8192]
    each = max(2, round(1024 ** (1 / max(1, sum(size > 4 for size in moved.shape[:-1])))))
    some = tuple(slice(None, None, 1 + size // max(each, 5)) for size in moved.shape[:-1])
    lines = moved[some].reshape(-1, moved.shape[-1]).astype(complex)
    return np.where(np.isfinite(lines), lines, 0)


def likeness(lines: Points) -> float:
    """1 if neighbours differ by a steady turn, and near 0 if they are independent."""
    heard = lines[lines.any(axis=1)]
    return float(np.mean(abs(mean_turns(heard)))) if len(heard) else 0.0


def coherence(first: Points, second: Points) -> float:
    """1 if one is a multiple of the other, and near 0 if they are independent."""
    powers = float(np.sum(abs(first) ** 2) * np.sum(abs(second) ** 2))
    return float(abs(np.vdot(first, second)) ** 2 / max(powers, _TINY))


def mean_turns(lines: Points) -> Points:
    """Each line's mean step of phase, as a phasor that is shorter the more the steps differ."""
    steps = lines[:, 1:] * lines[:, :-1].conj()
    phasors = steps / np.maximum(abs(steps), _TINY)
    return np.asarray(phasors.sum(axis=1) / np.maximum(np.count_nonzero(steps, axis=1), 1))


def levelled(lines: Points) -> Points:
    """The lines that are not zero, each at a median amplitude of 1 over the bins in use."""
    lines = lines[lines.any(axis=1)]
    levels = np.nanmedian(np.where(lines == 0, np.nan, abs(lines)), axis=1, keepdims=True)
    return np.asarray(lines / levels)


def unlikeness(lines: Points, distance: int = 1) -> Reals:
    """Of each bin and one that is before it in a circle, apart from each line's delay."""
    turns = np.exp(1j * distance * np.angle(mean_turns(lines)))
    expected = np.roll(lines, distance, axis=1) * turns[:, None]
    errors = np.sum(abs(lines - expected) ** 2, axis=0)
    powers = np.sum(abs(lines) ** 2 + abs(expected) ** 2, axis=0)
    return np.asarray((errors + _TINY) / (powers + _TINY))

# SPDX-License-Identifier: GPL-3.0-or-later
"""The built-in signal sets, and what every signal set must satisfy."""

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Points

MAX_POINTS = 16
MAX_LABELS = 32
# Points closer than this, at unit mean energy, count as the same point.
MIN_DISTANCE = 0.01

_R3 = 3**0.5
_PAM4 = (-3, -1, 1, 3)
_SHAPES: dict[str, ArrayLike] = {
    "bpsk": [1, -1],
    "s4": [1j, -_R3, -1j, _R3],
    "qpsk": [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j],
    "4pam": _PAM4,
    "s8": np.tile([2**0.5, 1 + _R3], 4) * np.exp(0.25j * np.pi * np.arange(1, 9)),
    "8psk": np.exp(0.25j * np.pi * np.arange(8)),
    "8cross": [3, 1, 1 + 2j, -1 + 2j, -1, -3, -1 - 2j, 1 - 2j],
    "16qam": [complex(re, im) for re in _PAM4 for im in _PAM4],
    # What `gr_pnc search` found.
    "opt8": [
        -1.223530425149 + 0.708915183014j,
        -0.789107495998 - 0.127008827923j,
        -0.285966434356 + 0.749072753847j,
        -0.324269166248 - 0.960209174057j,
        0.173300337202 - 0.103182860365j,
        0.669557374453 + 0.764306703112j,
        0.641429976736 - 0.950796123818j,
        1.13858583336 - 0.08109765381j,
    ],
    "opt16": [
        -1.18321595662 + 0.0j,
        -0.845154254729 + 0.585540043769j,
        -0.507092552837 + 1.171080087538j,
        -0.845154254729 - 0.585540043769j,
        -0.507092552837 + 0.0j,
        -0.169030850946 + 0.585540043769j,
        0.169030850946 + 1.171080087538j,
        -0.507092552837 - 1.171080087538j,
        -0.169030850946 - 0.585540043769j,
        0.169030850946 + 0.0j,
        0.507092552837 + 0.585540043769j,
        0.169030850946 - 1.171080087538j,
        0.507092552837 - 0.585540043769j,
        0.845154254729 + 0.0j,
        1.18321595662 + 0.585540043769j,
        1.18321595662 - 0.585540043769j,
    ],
}
BUILT_IN = tuple(_SHAPES)


def built_in_points(name: str) -> Points:
    return normalize(_SHAPES[name])


def normalize(points: ArrayLike) -> Points:
    """Checks a signal set and scales it to unit mean energy."""
    values = np.asarray(points, dtype=complex)
    if values.ndim != 1 or not 2 <= len(values) <= MAX_POINTS:
        raise ValueError(f"a signal set has 2 to {MAX_POINTS} points, not {values.size}")
    for index, value in enumerate(values):
        if not np.isfinite(value):
            raise ValueError(f"point {index + 1} is not finite: {value}")
    scaled = unit_energy(values) if values.any() else values
    duplicate = find_duplicate(scaled)
    if duplicate:
        first, second = duplicate
        raise ValueError(
            f"point {second + 1} is a duplicate of point {first + 1}: {values[second]:g}"
        )
    # Rounding makes the same set, however it was scaled or typed, give the same codebook.
    return np.round(scaled, 12) + 0.0


def unit_energy(points: Points) -> Points:
    bounded = points / max(np.abs(points.real).max(), np.abs(points.imag).max())
    return bounded / np.sqrt(np.mean(np.abs(bounded) ** 2))


def find_duplicate(points: Points) -> tuple[int, int] | None:
    """The first two points of a unit-energy set that are too close to tell apart."""
    close = np.argwhere(np.triu(np.abs(points[:, None] - points) < MIN_DISTANCE, 1))
    return (int(close[0, 0]), int(close[0, 1])) if len(close) else None


def smallest_distance(points: Points) -> float:
    """d_min of a signal set."""
    return float(np.abs(points[:, None] - points)[np.triu_indices(len(points), 1)].min())

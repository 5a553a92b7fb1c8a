# SPDX-License-Identifier: GPL-3.0-or-later
"""Grows Latin squares whose clusters gather the cells that are most easily confused."""

import numpy as np

from ..support.arrays import Ints, Reals
from .squares import complete, obeys_exclusive_law, relabel

_STEPS = 400


def grow_squares(affinities: Reals, rng: np.random.Generator) -> list[Ints]:
    """A square for most of the (cells, cells) matrices of a stack.

    This is graduated assignment: each cell holds a share of every label, the shares move towards
    those of close cells, and Sinkhorn scaling keeps each row, column and cell summing to one. As
    the temperature falls, the shares settle on a square.
    """
    count, cells = affinities.shape[:2]
    size = round(cells**0.5)
    strengths = np.linalg.eigvalsh(affinities)[:, -1, None, None]
    pull = (affinities / np.maximum(strengths, 1e-30) + 0.05 * np.eye(cells)).astype(np.float32)
    shares = rng.uniform(0.85 / size, 1.15 / size, (count, size, size, size)).astype(np.float32)
    prices = np.zeros_like(shares)  # Carried over, so that few scalings a step are enough.
    for coldness in np.geomspace(0.8 * size, 7 * size, _STEPS).tolist():
        field = coldness * (pull @ shares.reshape(count, cells, size)).reshape(shares.shape)
        wishes = np.exp(np.clip(field + prices, -30, 30))
        balanced = wishes.copy()
        for axis in (1, 2, 3) * 2:
            balanced /= np.einsum(balanced, range(4), [i for i in range(4) if i != axis]).reshape(
                [1 if i == axis else n for i, n in enumerate(shares.shape)]
            )
        prices += np.log(balanced / wishes)
        shares = 0.5 * (shares + balanced)
    squares = (_settle(each, rng) for each in shares)
    return [square for square in squares if square is not None]


def _settle(shares: Reals, rng: np.random.Generator) -> Ints | None:
    """Keeps the surest cells' labels, and lets the SAT solver fill in the others."""
    size = len(shares)
    labels = shares.argmax(axis=2)
    if obeys_exclusive_law(labels):
        return relabel(labels)
    surest = np.argsort(-shares.max(axis=2), axis=None)
    for kept in (0.85, 0.7, 0.5):
        groups = size + np.arange(size * size).reshape(size, size)
        for a, b in zip(*np.divmod(surest[: int(kept * size * size)], size)):
            if labels[a, b] not in groups[a] and labels[a, b] not in groups[:, b]:
                groups[a, b] = labels[a, b]
        answer = complete(relabel(groups), size, 200_000, rng)
        if not isinstance(answer, str):
            return answer
    return None

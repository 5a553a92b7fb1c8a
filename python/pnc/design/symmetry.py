# SPDX-License-Identifier: GPL-3.0-or-later
"""Symmetries of a signal set, which carry a square from one fade state to another."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..support.arrays import Ints, Points
from .fade_states import TOLERANCE

_State = TypeVar("_State", complex, Points)


@dataclass(frozen=True)
class Symmetry:
    """Takes z to turn * z, after conjugating and inverting it if those are set."""

    turn: complex
    conjugate: bool
    invert: bool
    cells: Ints  # the cell of the old square that each cell of the new one copies

    def carry_state(self, z: _State) -> _State:
        z = z.conjugate() if self.conjugate else z
        return self.turn * (1 / z if self.invert else z)

    def carry_square(self, square: Ints) -> Ints:
        return square.ravel()[self.cells]


def find_symmetries(points: Points) -> list[Symmetry]:
    """Every turn, with and without conjugation and inversion. The identity comes first."""
    size = len(points)
    centred = points - points.mean()  # Only differences matter to a fade state.
    mirrors = _turns_onto(centred.conjugate(), centred)[:1]
    symmetries = []
    for invert in (False, True):
        for conjugate, order in [(False, np.arange(size)), *((True, each) for _, each in mirrors)]:
            cells = np.arange(size * size).reshape(size, size)[np.ix_(order, order)]
            cells = cells.T if invert else cells
            for turn, columns in _turns_onto(centred, centred):
                symmetries.append(Symmetry(turn, conjugate, invert, cells[:, columns]))
    return symmetries


def _turns_onto(source: Points, target: Points) -> list[tuple[complex, Ints]]:
    """Each (turn, order) with turn * source == target[order], by increasing angle."""
    anchor = source[np.argmax(np.abs(source))]
    angles = np.angle(target[np.abs(np.abs(target) - abs(anchor)) < TOLERANCE] / anchor)
    found = []
    for angle in np.sort((angles + TOLERANCE) % (2 * np.pi)) - TOLERANCE:
        turn = complex(np.exp(1j * angle))
        gaps = np.abs(turn * source[:, None] - target)
        if gaps.min(axis=1).max() < TOLERANCE:
            found.append((turn, gaps.argmin(axis=1)))
    return found

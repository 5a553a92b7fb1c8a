# SPDX-License-Identifier: GPL-3.0-or-later
"""The Latin squares printed by Venugopal, Namboodiri and Rajan (arXiv:1303.7296)."""

import numpy as np

from ..support.arrays import Ints

R3 = 3**0.5

# Each entry is a singular state and its square, row by row, with labels counted from 0.
_PRINTED: dict[str, list[tuple[complex, str]]] = {
    "s4": [
        (0.5 + 0.5j * R3, "3021 1203 0312 2130"),
        (1, "0123 1032 2301 3210"),
        (1j * R3, "0123 1032 2301 3210"),
        (1.5 + 0.5j * R3, "3210 2301 0132 1023"),
    ],
    "s8": [
        ((1 + R3) / 2, "16452307 25730416 43516270 01645723 54327061 37201654 62074135 70163542"),
        (
            (3 + R3 + (1 + R3) * 1j) / 4,
            "27650413 62741305 54036127 45127036 13562740 06473251 71304562 30215674",
        ),
        (
            (1 + R3 + (R3 - 1) * 1j) / 2,
            "56407213 07612345 41230576 25341067 73054621 32576104 64125730 10763452",
        ),
        (1 + 1j, "26031574 74625301 61374250 45103627 03756412 12547063 50412736 37260145"),
        (
            (1 + R3) * (1 + 1j) / 2,
            "13526740 67403125 52134067 40672531 76041352 31257604 04765213 25310476",
        ),
        (
            (2 + R3 + 1j) / 2,
            "53206471 67154230 70623514 24571063 01745326 12360745 35417602 46032157",
        ),
        (
            (3 + R3 + (1 + R3) * 1j) / 2,
            "76543201 25067134 14250376 61402753 53176420 40735612 02314567 37621045",
        ),
        (1 + R3, "67542301 34760512 06427153 25601734 72314065 13075246 50136427 41253670"),
        (1, "01234567 10325476 23016745 32107654 45670123 54761032 67452301 76543210"),
        ((R3 + 1j) / 2, "07126354 76341502 35412670 43650721 24037165 62705413 51274036 10563247"),
    ],
}


def printed_squares(name: str) -> list[tuple[complex, Ints]]:
    """The printed (state, square) pairs of a built-in signal set; most sets have none."""
    return [
        (state, np.array([[int(label) for label in row] for row in rows.split()]))
        for state, rows in _PRINTED.get(name, [])
    ]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Parsers for the values of options. Each error shows the value."""

import math
import os
from argparse import ArgumentTypeError
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

_T = TypeVar("_T")
MAX_SNR_POINTS = 1000


def real(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise ArgumentTypeError(f"expected a number from {low:g} to {high:g}, not '{text}'")
        return value

    return parse


def whole(low: int, high: int = 10**15) -> Callable[[str], int]:
    """Also takes forms such as 1e6."""

    def parse(text: str) -> int:
        value = real(low, high)(text)
        if value != int(value):
            raise ArgumentTypeError(f"expected a whole number, not '{text}'")
        return int(value)

    return parse


def one_of(choices: Sequence[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise ArgumentTypeError(f"expected one of {', '.join(choices)}, not '{text}'")
        return text

    return parse


def list_of(parse_item: Callable[[str], _T]) -> Callable[[str], list[_T]]:
    return lambda text: list(dict.fromkeys(parse_item(item.strip()) for item in text.split(",")))


decibels = real(-100, 200)
seed = whole(0)


def snr_points(text: str) -> list[float]:
    """A list of values and START:STOP:STEP ranges, which include their ends."""
    points: list[float] = []
    for item in text.split(","):
        parts = [decibels(part) for part in item.split(":")]
        if len(parts) == 1:
            parts = [parts[0], parts[0], 1]
        if len(parts) != 3 or parts[2] <= 0 or parts[1] < parts[0]:
            raise ArgumentTypeError(f"expected a rising range START:STOP:STEP, not '{item}'")
        start, stop, step = parts
        if len(points) + (stop - start) / step >= MAX_SNR_POINTS:
            raise ArgumentTypeError(f"'{text}' is more than {MAX_SNR_POINTS} points")
        points += [round(start + i * step, 9) for i in range(int((stop - start) / step + 1e-9) + 1)]
    return list(dict.fromkeys(points))


def output_file(text: str) -> Path:
    """A path that can be written, checked before the work whose result it takes."""
    path = Path(text)
    if path.is_dir():
        raise ArgumentTypeError(f"'{text}' is a folder")
    if not path.parent.is_dir():
        raise ArgumentTypeError(f"the folder of '{text}' does not exist")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise ArgumentTypeError(f"no permission to write '{text}'")
    return path


def plot_file(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".pdf", ".svg", ".eps"):
        raise ArgumentTypeError(f"'{text}' must end in .png, .pdf, .svg or .eps")
    return output_file(text)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Parsers for the values of options. Each error shows the value."""

import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from ...design.storage import built_in_or_path
from ...link.settings import WITHOUT_SQUARES
from ...support import rules
from ...support.names import find_name
from ...support.ranges import MAX_POINTS, expand_range
from ...support.units import parse_quantity
from .notes import note

_T = TypeVar("_T")
_MOST_WHOLE = 10**15  # Options are read as floats, which are exact up to here.


def real(low: float, high: float, unit: str = "") -> Callable[[str], float]:
    """Also takes an SI prefix, and the unit if parse_quantity() knows it."""

    def parse(text: str) -> float:
        try:
            value = parse_quantity(text, unit)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None
        if not low <= value <= high:
            raise ArgumentTypeError(f"expected a number from {low:g} to {high:g}, not '{text}'")
        return value

    return parse


def whole(low: int, high: int = _MOST_WHOLE, unit: str = "") -> Callable[[str], int]:
    """Also takes forms such as 1e6 and 1M."""

    def parse(text: str) -> int:
        value = real(low, high, unit)(text)
        if value != int(value):
            raise ArgumentTypeError(f"expected a whole number, not '{text}'")
        return int(value)

    return parse


def number(rule: rules.Number) -> Callable[[str], float]:
    """For an option that is also a keyword of a sweep."""
    if rule.whole:
        return whole(int(rule.low), int(min(rule.high, _MOST_WHOLE)), rule.unit)
    return real(rule.low, rule.high, rule.unit)


def one_of(choices: Sequence[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if (name := find_name(text, choices)) is None:
            raise ArgumentTypeError(f"expected one of {', '.join(choices)}, not '{text}'")
        return name

    return parse


def codebook(text: str) -> str:
    """A built-in codebook's own name, or a path as it was typed."""
    return find_name(text, WITHOUT_SQUARES) or str(built_in_or_path(text))


def list_of(parse_item: Callable[[str], _T]) -> Callable[[str], list[_T]]:
    return lambda text: list(dict.fromkeys(parse_item(item.strip()) for item in text.split(",")))


decibels = real(-100, 200, "dB")
seed = whole(0)


def number_list(parse_item: Callable[[str], float]) -> Callable[[str], list[float]]:
    """Values and ranges, with commas between them, or with spaces as in MATLAB's brackets."""

    def parse(text: str) -> list[float]:
        items = re.split(r"\s*,\s*|(?<!:)\s+(?=[-+.\d])", text.strip().strip("[]").strip())
        points: list[float] = []
        for item in items:
            parts = [parse_item(part) for part in item.split(":")]
            try:
                points += parts if len(parts) == 1 else expand_range(parts, item, note)
            except ValueError as error:
                raise ArgumentTypeError(str(error)) from None
            if len(points) > MAX_POINTS:
                raise ArgumentTypeError(f"'{text}' is more than {MAX_POINTS} points")
        return list(dict.fromkeys(points))

    return parse


snr_points = number_list(decibels)


def output_file(text: str) -> Path:
    try:
        return rules.output_file(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def plot_file(text: str) -> Path:
    if Path(text).suffix.lower() not in (".png", ".pdf", ".svg", ".eps"):
        raise ArgumentTypeError(f"'{text}' must end in .png, .pdf, .svg or .eps")
    return output_file(text)

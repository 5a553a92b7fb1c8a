# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits named axes to an array, one of whose dimensions may hold several of them."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .neighbours import BREAK, SMOOTH, levelled, lines_along, unlikeness

AXES = ("snapshot", "link", "subcarrier", "tap", "reim")

# The subcarriers that Wi-Fi and LTE tools report, with and without the unused ones.
USUAL_WIDTHS = {30, 48, 52, 53, 56, 57, 64, 114, 117, 128, 234, 242, 245, 256, 484, 512, 996}
USUAL_WIDTHS |= {1024, 2048}
MAX_ANTENNAS = 16


class Axis(NamedTuple):
    name: str
    size: int | None = None

    def __str__(self) -> str:
        return self.name if self.size is None else f"{self.name}={self.size}"


def spelled(axes: Sequence[Axis]) -> str:
    """As --trace-axes takes them."""
    return ",".join(map(str, axes))


def unpack(values: NDArray[Any], axes: Sequence[Axis]) -> tuple[NDArray[Any], list[Axis]]:
    """The array with a dimension for each axis, and the axes with the sizes that were packed."""
    for each in (values, values.squeeze()):
        sizes = zip(axes, each.shape, strict=False)
        if each.ndim == len(axes) and all(axis.size in (None, size) for axis, size in sizes):
            return each, list(axes)
    for each in (values, values.squeeze()):
        if not 0 < each.ndim < len(axes):
            continue
        readings = [each.reshape(shape) for shape in _shapes(each.shape, axes)]
        if readings:
            chosen = next((x for x in readings if _is_likely(x, axes)), readings[0])
            chosen = _with_link_count(chosen, axes, each.shape[-1])
            sized = [Axis(axis.name, size) for axis, size in zip(axes, chosen.shape, strict=True)]
            return chosen, [axes[0], *sized[1:]]
    raise ValueError(
        f"the axes {spelled(axes)} do not fit the shape {values.shape}; name each dimension that "
        "is longer than 1, and give sizes such as link=3 where one holds several axes"
    )


def _shapes(shape: Sequence[int], axes: Sequence[Axis]) -> Iterator[list[int]]:
    """Each way to share the axes out among the dimensions, with the last ones packed first."""
    for cuts in combinations(range(1, len(axes)), len(shape) - 1):
        groups = [axes[start:end] for start, end in pairwise((0, *cuts, len(axes)))]
        sizes = [
            _sizes(group, length, last=group is groups[-1])
            for group, length in zip(groups, shape, strict=True)
        ]
        if all(sizes):
            yield [size for group in sizes for size in group]


def _sizes(group: Sequence[Axis], length: int, last: bool) -> list[int]:
    """Those of the axes in one dimension, or none if they do not fit.

    Links in the last dimension that could be any number are as few as divide it, for a start.
    """
    sizes = [axis.size or (2 if axis.name == "reim" else 0) for axis in group]
    open_links = [i for i, axis in enumerate(group) if axis == Axis("link")]
    if last and sizes.count(0) > 1:
        for i in open_links:
            rest = length // math.prod(filter(None, sizes))
            sizes[i] = next((n for n in _link_counts(rest) if n == 2 or rest > 16), 2)
    spare, rest = divmod(length, math.prod(filter(None, sizes)))
    if rest or sizes.count(0) > 1 or (spare > 1 and 0 not in sizes):
        return []
    return [size or spare for size in sizes]


def _link_counts(columns: int) -> list[int]:
    return [count for count in range(2, MAX_ANTENNAS + 1) if columns % count == 0]


def _complex(values: NDArray[Any], axes: Sequence[Axis]) -> tuple[NDArray[Any], list[str]]:
    names = [axis.name for axis in axes]
    if "reim" in names:
        real, imaginary = np.moveaxis(values, names.index("reim"), 0)
        return real + 1j * imaginary, [name for name in names if name != "reim"]
    return values, names


def _is_likely(values: NDArray[Any], axes: Sequence[Axis]) -> bool:
    """Whether there are as many subcarriers as Wi-Fi has, or the gains break off between links."""
    gains, names = _complex(values, axes)
    if "subcarrier" not in names:
        return True
    if gains.shape[names.index("subcarrier")] in USUAL_WIDTHS:
        return True
    rows = gains.reshape(-1, math.prod(gains.shape[-2:]))
    return names[-2:] == ["link", "subcarrier"] and gains.shape[-2] in _seams(rows)


def _with_link_count(values: NDArray[Any], axes: Sequence[Axis], columns: int) -> NDArray[Any]:
    """Settles how many links there are, where they share the last dimension with subcarriers."""
    pair = [Axis("link"), Axis("subcarrier")]
    places = [i for i, axis in enumerate(axes) if axis in pair]
    if len(places) != 2 or places[1] != places[0] + 1:
        return values
    first = places[0]
    if math.prod(values.shape[first:]) > columns:
        return values
    width = values.shape[first] * values.shape[first + 1]
    merged = values.reshape(*values.shape[:first], width, *values.shape[first + 2 :])
    gains, names = _complex(merged, [*axes[:first], Axis("both"), *axes[first + 2 :]])
    rows = lines_along(gains, names.index("both"))
    side_by_side = axes[first].name == "link"
    seen = _seams(rows) if side_by_side else _interleaving(rows)
    usual = [count for count in _link_counts(width) if width // count in USUAL_WIDTHS]
    certain = [count for count in seen if count in usual]
    if side_by_side and (nulls := ~rows.any(axis=0)).any():
        certain = [n for n in certain if (nulls == np.roll(nulls, width // n)).all()][-1:]
    likely = certain or seen or ([2] if 2 in usual else usual) or _link_counts(width)[:1]
    if likely != [2] and len(certain) != 1:
        choices = " or ".join(f"link={n}" for n in sorted({*likely, *_link_counts(width)[:1]}))
        raise ValueError(
            f"{width} gains in a row may be the subcarriers of several links; "
            f"say of how many in --trace-axes, as in {choices}"
        )
    sizes = (likely[0], -1) if side_by_side else (-1, likely[0])
    return values.reshape(*values.shape[:first], *sizes, *values.shape[first + 2 :])


def _seams(rows: NDArray[Any]) -> list[int]:
    """The counts of links side by side for which the gains break off at each border."""
    if not rows.any():
        return []
    steps, width = unlikeness(levelled(lines_along(rows, 1))), rows.shape[1]
    if np.median(steps) > SMOOTH:
        return []
    counts = _link_counts(width)
    return [n for n in counts if steps[width // n :: width // n].min(initial=2) > BREAK]


def _interleaving(rows: NDArray[Any]) -> list[int]:
    """The count of links that take turns, if one makes the gains smooth."""
    for count in _link_counts(rows.shape[1]) if rows.any() else []:
        lines = rows.reshape(len(rows), -1, count).swapaxes(1, 2).reshape(len(rows) * count, -1)
        if lines.shape[1] >= 8 and np.median(unlikeness(levelled(lines))) < SMOOTH:
            return [count]
    return []

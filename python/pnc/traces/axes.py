# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings an array of gains into the shape (snapshots, 2, subcarriers or taps)."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Points
from .guessing import guess_axes
from .junk import junk_bins
from .neighbours import lines_along
from .packing import AXES, Axis, spelled, unpack
from .taps import look_like_taps, may_be_taps

_MAX_AXES = 12
_PLACES = ("first", "second", "third", "fourth")


@dataclass(frozen=True)
class Arranged:
    """`remarks` say how the gains were found."""

    gains: Points
    are_taps: bool
    remarks: list[str]


def parse_axes(axes: str | Sequence[str]) -> list[Axis]:
    words = axes.split(",") if isinstance(axes, str) else [str(word) for word in axes]
    parsed = []
    for word in words:
        found = re.fullmatch(
            r"([a-z]+?)s?(?:=([1-9]\d{0,8}))?", re.sub(r"[\s/-]", "", word.lower())
        )
        if "=-" in word.replace(" ", "") or not found:
            break
        parsed.append(Axis(found[1], int(found[2]) if found[2] else None))
    names = [axis.name for axis in parsed]
    once = names.count("subcarrier") + names.count("tap") < 2 and names.count("reim") < 2
    known = len(names) == len(words) <= _MAX_AXES and set(names) <= set(AXES)
    if not (once and known and "link" in names):
        raise ValueError(
            f"expected axes from {', '.join(AXES)}, each with a size if need be, as in link=3; "
            f"link among them, and subcarrier or tap at most once; not {','.join(words)[:200]!r}"
        )
    return parsed


def arrange(
    values: NDArray[Any], axes: Sequence[Axis] | None, links: Sequence[int] | None, open_kind: bool
) -> Arranged:
    """With `open_kind`, the gains themselves tell whether they are subcarriers or taps."""
    shape, real = values.shape, not np.iscomplexobj(values)
    if not values.size:
        raise ValueError(f"the array of shape {shape} is empty")
    doubts: list[int] = []
    if axes is None:
        if not (values.ndim in (2, 3) and shape[1] == 2 and shape[2:] != (1,)):
            values = values.squeeze()
        if real and values.ndim == 2 and values.shape[1] == 4 and links is None:
            values = values.reshape(-1, 2, 2)
        axes = [Axis(name) for name in guess_axes(values, doubts)]
    values, axes = unpack(values, axes)
    names = [axis.name for axis in axes]
    remarks = []
    if "reim" in names:
        if not real or values.shape[names.index("reim")] != 2:
            raise ValueError(f"in the shape {shape}, reim must be an axis of 2 real numbers")
        parts = np.moveaxis(values, names.index("reim"), 0)
        values, names = parts[0] + 1j * parts[1], [name for name in names if name != "reim"]
    elif real:
        remarks.append("the gains have no imaginary part")

    sizes = {
        kind: [size for name, size in zip(names, values.shape, strict=True) if name == kind]
        for kind in AXES
    }
    order = sorted(range(len(names)), key=lambda i: AXES.index(names[i]))
    gains = values.transpose(order).reshape(
        math.prod(sizes["snapshot"]), math.prod(sizes["link"]), -1
    )
    gains = _two_links(
        gains, links, sizes["link"], f"the shape {shape}, as {spelled(axes)},", remarks
    )

    are_taps = "tap" in names
    if open_kind and gains.shape[2] > 1:
        lines = lines_along(gains, 2)
        as_taps = _renamed(axes, subcarrier="tap")
        if are_taps := look_like_taps(lines):
            remarks.append(
                "the power lies as in impulse responses; if these are subcarriers, "
                f"give --trace-axes {spelled(axes)}"
            )
            axes = as_taps
        elif doubts:
            swapped = _renamed(axes, snapshot="subcarrier", subcarrier="snapshot")
            remarks.append(
                f"if the subcarriers come first, give --trace-axes {spelled(swapped)}, "
                "or tap in their place for impulse responses"
            )
        elif may_be_taps(lines_along(gains[:256, :, ~junk_bins(gains[:256])], 2)):
            remarks.append(f"if these are impulse responses, give --trace-axes {spelled(as_taps)}")
    remarks.insert(0, f"{'real' if real else 'complex'} {shape} as {spelled(axes)}")
    return Arranged(gains.astype(np.complex64, copy=False), are_taps, remarks)


def _renamed(axes: Sequence[Axis], **names: str) -> list[Axis]:
    return [Axis(names.get(axis.name, axis.name), axis.size) for axis in axes]


def _two_links(
    gains: NDArray[Any],
    links: Sequence[int] | None,
    sizes: Sequence[int],
    reading: str,
    remarks: list[str],
) -> NDArray[Any]:
    """`sizes` are those of the axes of links."""
    count, sizes = gains.shape[1], [size for size in sizes if size > 1]
    if count < 2:
        raise ValueError(f"{reading} has one link; a trace needs two")
    if links is None and count > 2:
        links = [i for i in range(min(count, 256)) if gains[:, i].any()]  # Tools pad with zeros.
        if len(links) != 2:
            examples = [
                f"0,{math.prod(sizes[i + 1 :])} along the {place} axis of links, of {size}"
                for i, (size, place) in enumerate(zip(sizes, _PLACES, strict=False))
            ]
            raise ValueError(
                f"{reading} has {count} links; choose two with --trace-links, "
                f"such as {' or '.join(examples) if len(sizes) > 1 else '0,1'}"
            )
    if links is None:
        return gains
    if len(links) != 2 or links[0] == links[1] or not set(links) <= set(range(count)):
        raise ValueError(f"expected two different links from 0 to {count - 1}, not {links}")
    chosen = [int(link) for link in links]
    remark = f"links {chosen[0]} and {chosen[1]} of {count}"
    if len(sizes) > 1:
        first, second = (tuple(map(int, np.unravel_index(link, sizes))) for link in chosen)
        remark += f", at {first} and {second} in {tuple(sizes)}"
    remarks.append(remark)
    return gains[:, chosen]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Which axis of an array of gains is which."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Points

AXES = ("snapshot", "link", "subcarrier", "reim")

# The subcarriers that Wi-Fi and LTE tools report, with and without the unused ones.
_USUAL = {30, 48, 52, 53, 56, 57, 64, 114, 117, 128, 234, 242, 245, 256, 484, 512, 996, 1024, 2048}
_MAX_ANTENNAS = 16


def parse_axes(axes: str | Sequence[str]) -> list[str]:
    words = axes.split(",") if isinstance(axes, str) else axes
    names = [w.strip().lower().replace("/", "").replace("-", "").removesuffix("s") for w in words]
    once = all(names.count(name) < 2 for name in ("snapshot", "subcarrier", "reim"))
    if not once or "link" not in names or not set(names) <= set(AXES):
        raise ValueError(
            f"expected axes from {', '.join(AXES)}, with link among them and no other twice, "
            f"not {','.join(words)!r}"
        )
    return names


def arrange(
    values: NDArray[Any], axes: Sequence[str] | None, links: Sequence[int] | None
) -> tuple[Points, list[str]]:
    """The gains as (snapshots, 2, subcarriers), and remarks on how they were found."""
    shape, real = values.shape, not np.iscomplexobj(values)
    if not values.size:
        raise ValueError(f"the array of shape {shape} is empty")
    remarks: list[str] = []
    if axes is None:
        if not (values.ndim in (2, 3) and shape[1] == 2 and shape[2:] != (1,)):
            values = values.squeeze()
        if real and values.ndim == 2 and values.shape[1] == 4 and links is None:
            values = values.reshape(-1, 2, 2)
        axes = _guess(values, remarks)
    values = _shaped(values, axes)
    remarks.insert(0, f"{'real' if real else 'complex'} {shape} as {','.join(axes)}")
    if "reim" in axes:
        if not real or values.shape[axes.index("reim")] != 2:
            raise ValueError(f"in the shape {shape}, reim must be an axis of 2 real numbers")
        parts = np.moveaxis(values, axes.index("reim"), 0)
        values, axes = parts[0] + 1j * parts[1], [name for name in axes if name != "reim"]
    elif real:
        remarks.append("the gains have no imaginary part")
    sizes = dict(zip(axes, values.shape, strict=True))
    order = sorted(range(len(axes)), key=[AXES.index(name) for name in axes].__getitem__)
    gains = values.transpose(order).reshape(
        sizes.get("snapshot", 1), -1, sizes.get("subcarrier", 1)
    )
    count = gains.shape[1]
    if links is None and count > 2:
        links = [i for i in range(min(count, 256)) if gains[:, i].any()]  # Tools pad with zeros.
        if len(links) != 2:
            raise ValueError(
                f"the shape {shape}, as {','.join(axes)}, has {count} links; "
                "choose two with --trace-links, such as 0,1"
            )
    if count < 2:
        raise ValueError(f"the shape {shape}, as {','.join(axes)}, has one link; a trace needs two")
    if links is not None:
        if len(links) != 2 or links[0] == links[1] or not set(links) <= set(range(count)):
            raise ValueError(f"expected two different links from 0 to {count - 1}, not {links}")
        gains = gains[:, list(links)]
        remarks.append(f"links {links[0]} and {links[1]} of {count}")
    return gains.astype(np.complex64, copy=False), remarks


def _shaped(values: NDArray[Any], axes: Sequence[str]) -> NDArray[Any]:
    """With one dimension for each axis. A table's columns may hold several, of two links."""
    for each in (values, values.squeeze()):
        if each.ndim == len(axes):
            return each
    inner = [2 if name in ("link", "reim") else -1 for name in axes[1:]]
    if values.ndim == 2 and len(inner) > 1 and inner.count(-1) < 2:
        spare, rest = divmod(values.shape[1], 2 ** inner.count(2))
        if not rest and (spare == 1 or -1 in inner):
            return values.reshape(len(values), *inner)
    raise ValueError(f"the axes {','.join(axes)} do not fit the shape {values.shape}")


def _unclear(values: NDArray[Any], doubt: str) -> ValueError:
    return ValueError(
        f"in the shape {values.shape}, {doubt}; name the axes in order with --trace-axes, "
        f"from {', '.join(AXES)}"
    )


def _guess(values: NDArray[Any], remarks: list[str]) -> list[str]:
    shape = values.shape
    if len(shape) < 2:
        raise ValueError(f"the shape {shape} has one link; a trace needs two")
    if np.iscomplexobj(values) or 2 not in shape:
        return _guess_gains(values, remarks)
    small = sum(size <= 4 for size in shape[1:]) + (shape[0] == 2)
    if shape[-1] == 2 and small > 1 and (shape[0] != 2 or shape == (2, 2, 2)):
        return [*_guess_gains(values[..., 0] + 1j * values[..., 1], remarks), "reim"]
    # Real and imaginary parts take both signs, and amplitudes do not.
    if len(shape) < 4 and ((len(shape) == 3 and shape[1] == 2) or not (values < 0).any()):
        return _guess_gains(values, remarks)
    raise _unclear(values, "real numbers in pairs may be two links, or re and im of one")


def _guess_gains(values: NDArray[Any], remarks: list[str]) -> list[str]:
    shape = values.shape
    if len(shape) < 4 and shape[1] == 2:
        links = [1]
    else:
        by_size = sorted(range(len(shape)), key=shape.__getitem__)
        links = by_size[: max(1, len(shape) - 2)]
        largest, following = shape[links[-1]], shape[by_size[len(links)]]
        if largest > _MAX_ANTENNAS:
            raise _unclear(values, "no axis is short enough to be the links")
        if len(shape) > 2 and following <= max(4, largest):
            raise _unclear(values, "more than one axis may be the links")
    axes = ["link" if i in links else "snapshot" for i in range(len(shape))]
    others = [i for i in range(len(shape)) if i not in links]
    if len(others) == 2:
        standard = links == [1] and shape[1] == 2
        axes[others[_subcarrier_axis(values, others, standard, remarks)]] = "subcarrier"
    return axes


def _subcarrier_axis(
    values: NDArray[Any], candidates: list[int], standard: bool, remarks: list[str]
) -> int:
    """0 or 1. The standard order, with the subcarriers last, yields only to clear evidence."""
    sizes = [values.shape[i] for i in candidates]
    lines = [_lines_along(values, i) for i in candidates]
    likeness = [_likeness(each) for each in lines]
    # Each is 1 if it speaks for the second axis, and -1 if for the first.
    guards = _has_guards(lines[1]) - _has_guards(lines[0])
    usual = (sizes[1] in _USUAL) - (sizes[0] in _USUAL)
    smooth = 0
    if min(sizes) >= 4 and max(likeness) > 0.7 and abs(likeness[1] - likeness[0]) > 0.3:
        smooth = 1 if likeness[1] > likeness[0] else -1
    if guards or smooth > 0:
        return int((guards or smooth) > 0)
    longer = sizes[1] > sizes[0]
    if (smooth < 0 and (longer or sizes[0] in _USUAL)) or (usual < 0 and longer):
        return 0
    if standard and (smooth < 0 or usual < 0):
        remarks.append("if the subcarriers come first, give --trace-axes subcarrier,link,snapshot")
    if standard or (not smooth and (usual > 0 or (usual == 0 and not longer))):
        return 1
    raise _unclear(values, "the snapshots cannot be told from the subcarriers")


def _lines_along(values: NDArray[Any], axis: int) -> NDArray[Any]:
    """A sample of the array's lines."""
    moved = np.moveaxis(values, axis, -1)[..., :8192]
    some = tuple(slice(None, None, 1 + size // 32) for size in moved.shape[:-1])
    lines = moved[some].reshape(-1, moved.shape[-1]).astype(complex)
    return np.where(np.isfinite(lines), lines, 0)


def _likeness(lines: NDArray[Any]) -> float:
    """1 if neighbours differ by a steady turn, and near 0 if they are independent."""
    steps = lines[:, 1:] * lines[:, :-1].conj()
    return float(abs(steps.sum(axis=1)).sum() / max(abs(steps).sum(), 1e-300))


def _has_guards(lines: NDArray[Any]) -> bool:
    """Whether both the first and the middle bin are empty, as in an FFT of either order."""
    return lines.shape[1] >= 8 and not lines[:, [0, lines.shape[1] // 2]].any()

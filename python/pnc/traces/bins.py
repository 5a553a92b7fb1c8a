# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a trace's subcarriers lie: their order, the unused ones, and the gap at DC."""

import numpy as np

from ..support.arrays import Bools, Points

ORDERS = ("centred", "fft")


def lay_out(gains: Points, order: str | None) -> tuple[Points, list[str]]:
    """The gains from the lowest frequency up, with zeros in unused bins, and remarks on that."""
    if order is not None:
        order = order.lower().replace("centered", "centred")
        if order not in ORDERS:
            raise ValueError(f"expected bins in the order {' or '.join(ORDERS)}, not {order!r}")
    count = gains.shape[2]
    if count == 1 and order:
        raise ValueError("a trace without subcarriers has no order of bins")
    blank = np.isnan(gains).all(axis=(0, 1))
    if blank.any() and not blank.all():
        gains = np.where(blank, np.complex64(0), gains)
    if count == 1 or not np.isfinite(gains).all() or not gains.any():
        return gains, []  # The trace itself names what is wrong.
    peaks = abs(gains).max(axis=(0, 1))
    typical = np.median(peaks[peaks > 0])
    unused, remarks = peaks < typical / 100, []
    if unused.any():
        gains = np.where(unused, np.complex64(0), gains)
        remarks.append(f"{unused.sum()} unused bins of {count} skipped")
    if weak := np.sum(~unused & (peaks < typical / 10)):
        remarks.append(f"{weak} bins are 20 dB below the rest (set them to zero if unused)")
    sample = gains[:: 1 + len(gains) // 256].reshape(-1, count).astype(complex)
    if order == "fft" or (order is None and _in_fft_order(sample, unused)):
        gains, sample = np.fft.fftshift(gains, axes=2), np.fft.fftshift(sample, axes=1)
        remarks.append("bins in FFT order")
    else:
        remarks.append("lowest frequency first")
    if count % 2 == 0 and count >= 4 and not unused.any():
        usual = int(count & (count - 1) != 0)  # as the sample-level channel takes them
        if (gap := _dc_gap(sample, usual)) != usual:
            # One zero, even at the end, makes the channel take the bins as they stand.
            places = [count // 2] * gap or [count]
            gains = np.insert(gains, places, 0, axis=2)
            remarks.append(f"a gap of {gap} at DC")
    return gains, remarks


def _run(unused: Bools, at: int) -> int:
    """The length of the circular run of unused bins that meets the border before bin `at`."""
    turned = np.roll(unused, -at)
    return int(turned.argmin() + turned[::-1].argmin())


def _in_fft_order(lines: Points, unused: Bools) -> bool:
    """The band's edges are in the middle then: the wider run of unused bins, or a jump."""
    count = len(unused)
    middle = (count + 1) // 2
    inner, outer = _run(unused, middle), _run(unused, 0)
    if inner and outer:
        return inner > outer
    if inner or outer:
        return inner > max(1, count // 10) or (outer == 1 and bool(unused[0]))
    jumps = np.mean((abs(lines) - np.roll(abs(lines), 1, axis=1)) ** 2, axis=0)
    floor = 1e-4 * np.mean(abs(lines) ** 2)
    return count >= 16 and bool(jumps[middle] > 8 * max(jumps[0], np.median(jumps), floor))


def _dc_gap(lines: Points, usual: int) -> int:
    """How many bins are missing in the middle: `usual`, unless another count is far smoother."""
    half = lines.shape[1] // 2
    steps = np.delete(lines[:, 1:] * lines[:, :-1].conj(), half - 1, axis=1)
    slopes, side = np.angle(steps.sum(axis=1)), min(3, half)
    near, offsets = lines[:, half - side : half + side], np.arange(-side, side)

    def roughness(gap: int) -> float:
        places = offsets + gap * (offsets >= 0)
        level = near * np.exp(-1j * np.outer(slopes, places))
        basis = np.linalg.qr(np.vander(places, side))[0]
        return float(np.sum(abs(level - level @ basis @ basis.T) ** 2))

    floor = 1e-6 * np.sum(abs(near) ** 2)
    return min((usual, 0, 1, 3, 5), key=lambda gap: (roughness(gap) + floor) * (1 + (gap != usual)))

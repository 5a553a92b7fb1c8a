# SPDX-License-Identifier: GPL-3.0-or-later
"""What a trace is like, in figures and in words."""

from typing import Any

import numpy as np

from ..support.arrays import Reals
from ..traces import trace


def levels_db(channels: trace) -> Reals:
    """The gains of at most 1,000 snapshots in dB, with each link at unit mean power."""
    gains = channels.gains.reshape(channels.snapshots, 2, -1)
    some = gains[:: 1 + (len(gains) - 1) // 1000][:, :, gains.any(axis=(0, 1))]
    power = abs(some.astype(complex)) ** 2
    mean = np.maximum(power.mean(axis=(0, 2), keepdims=True), 1e-300)
    return np.asarray(10 * np.log10(np.maximum(power / mean, 1e-6)))


def trace_properties(channels: trace) -> dict[str, Any]:
    deep = np.mean(levels_db(channels) < -10, axis=(0, 2))
    return {
        "snapshots": channels.snapshots,
        "subcarriers": channels.subcarriers,
        "used_subcarriers": channels.used_subcarriers,
        "deep_fades": [round(float(share), 4) for share in deep],
        "imbalance_db": round(channels.imbalance_db, 1),
        "misfit_db": round(channels.misfit_db, 1),
    }


def describe_trace(channels: trace) -> str:
    figures = trace_properties(channels)
    return (
        "A trace of two links.\n"
        "Snapshots: {snapshots}\n"
        "Subcarriers: {used_subcarriers} in use, of {subcarriers}\n"
        "B's power over A's, before both are scaled to 1: {imbalance_db} dB\n"
        "Gains 10 dB or more below the mean: "
        "{deep_fades[0]:.1%} of A's, {deep_fades[1]:.1%} of B's\n"
        "Error of the sample-level channel: {misfit_db} dB"
    ).format(**figures)

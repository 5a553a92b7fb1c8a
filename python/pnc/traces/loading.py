# SPDX-License-Identifier: GPL-3.0-or-later
"""Measured channels, from a file or an array."""

import math
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from ..support.arrays import Points, Reals
from ..support.files import PathLike
from ..support.text import printable
from .axes import arrange, parse_axes
from .bins import Drop, lay_out
from .files import Stored, read_stored
from .links import imbalance_db, remarks_on_links
from .neighbours import lines_along
from .taps import look_like_taps, spectra

POOR_FIT_DB = -15
BAND_EDGE = 26 / 64  # of the waveform, in cycles a sample


class trace(_native.trace):
    """Measured channels of two links, shaped (snapshots, 2) or (snapshots, 2, subcarriers).

    `bins` is "centred" or "fft", `drop` lists bins to leave out, and `taps` says whether the last
    axis holds impulse responses instead. Each is told from the gains if it is left out. Whatever is
    unusual in them is reported on standard error unless `quiet` is set.
    """

    def __init__(
        self,
        gains: ArrayLike,
        *,
        bins: str | None = None,
        quiet: bool = False,
        drop: Drop | None = None,
        taps: bool | None = None,
    ) -> None:
        self.gains: Points = np.asarray(gains, np.complex64)
        self.remarks: list[str] = []
        shape, has_bins = self.gains.shape, bins is not None or drop is not None
        if taps and has_bins:
            raise ValueError("impulse responses have no bins to order or to drop")
        if len(shape) == 3 and shape[1] == 2 and self.gains.size:
            if taps is None and not has_bins and look_like_taps(lines_along(self.gains, 2)):
                taps = True
                self.remarks.append(
                    "the power lies as in impulse responses (if not, set taps=False)"
                )
            if taps:
                self.gains = spectra(self.gains)
                self.remarks.append(f"{shape[2]} taps, one sample apart")
                shape = self.gains.shape
            else:
                self.gains, self.remarks = lay_out(self.gains, bins, drop)
        elif drop is not None and len(shape) == 2:
            raise ValueError("a trace without subcarriers has no bins to drop")
        super().__init__(self.gains)
        self._subcarriers = math.prod(shape[2:])
        self.used_subcarriers = int(np.sum(self.gains.any(axis=(0, 1))))
        self.imbalance_db = imbalance_db(self.gains)
        self.remarks += remarks_on_links(self.gains, self.imbalance_db)
        unusual = taps or self.used_subcarriers < self._subcarriers or abs(self.imbalance_db) > 3
        if not quiet and (unusual or self.misfit_db > POOR_FIT_DB):
            print(f"trace: {self.summary(sampled=True)}", file=sys.stderr)

    @property
    def subcarriers(self) -> int:
        """As they were given, with the unused ones."""
        return self._subcarriers

    def fit(self, snapshot: int, link: int) -> tuple[Reals, Points, Points]:
        """The frequencies in use, the gains there, and those of the sample-level channel."""
        return self._fit(snapshot, link)  # type: ignore

    @cached_property
    def misfit_db(self) -> float:
        """The sample-level channel's error in the waveform's band, relative to the trace's power.

        It is that of the worse link, over at most 64 snapshots that are evenly spread.
        """
        error, power = np.zeros(2), np.full(2, 1e-30)
        for snapshot in range(0, self.snapshots, math.ceil(self.snapshots / 64)):
            for link in (0, 1):
                frequencies, measured, played = self.fit(snapshot, link)
                inside = abs(frequencies) <= BAND_EDGE + 1e-9
                error[link] += np.sum(abs(played - measured)[inside] ** 2)
                power[link] += np.sum(abs(measured[inside]) ** 2)
        return 10 * math.log10(max(*(error / power), 1e-10))

    def summary(self, sampled: bool) -> str:
        """`sampled` adds how well the sample-level channel follows the trace."""
        parts = [f"snapshots {self.snapshots}, subcarriers {self.used_subcarriers}", *self.remarks]
        if sampled and self.used_subcarriers > 1:
            verdict = "POOR FIT: " if self.misfit_db > POOR_FIT_DB else ""
            parts.append(
                f"{verdict}the sample-level channel differs from it by "
                f"{100 * 10 ** (self.misfit_db / 20):.1f} % rms ({self.misfit_db:.0f} dB)"
            )
        return "; ".join(parts)


@dataclass(frozen=True)
class TraceFile:
    """A file, with load_trace's hints on how to read it."""

    path: PathLike
    variable: str | None = None
    axes: str | Sequence[str] | None = None
    links: Sequence[int] | None = None
    bins: str | None = None
    drop: Drop | None = None

    @property
    def name(self) -> str:
        """The path without characters that a terminal would act on."""
        return printable(str(self.path))

    def read(self) -> trace:
        try:
            return self._read()
        except ValueError as error:
            cause = str(error)
        except MemoryError:
            cause = "too large for the memory that is free"
        raise ValueError(f"{self.name}: {printable(cause)}")

    def announce(self, channels: trace, sampled: bool) -> trace:
        """Says on standard error how the file was read."""
        print(f"{self.name}: {channels.summary(sampled)}", file=sys.stderr)
        return channels

    def _read(self) -> trace:
        axes = None if self.axes is None else parse_axes(self.axes)
        stored = self._stored()
        if axes and stored.axes:
            raise ValueError("its header names the axes, so --trace-axes cannot")
        if stored.axes:
            axes = parse_axes(stored.axes)
        open_kind = axes is None and self.bins is None and self.drop is None
        with np.errstate(over="ignore", invalid="ignore"):
            found = arrange(stored.values, axes, self.links, open_kind)
        gains, remarks = found.gains, found.remarks
        heard = gains.any(axis=(1, 2))
        if heard.any() and not heard.all():
            gains = gains[heard]
            remarks.append(f"{np.sum(~heard)} snapshots of zeros skipped")
        channels = trace(gains, bins=self.bins, quiet=True, drop=self.drop, taps=found.are_taps)
        channels.remarks[:0] = [*stored.remarks, *remarks]
        return channels

    def _stored(self) -> Stored:
        return read_stored(self.path, self.variable)


@dataclass(frozen=True)
class _GivenArray(TraceFile):
    values: ArrayLike = ()

    def _stored(self) -> Stored:
        return Stored(np.asarray(self.values))


@dataclass(frozen=True)
class _GivenTrace(TraceFile):
    channels: trace | None = None

    def read(self) -> trace:
        assert self.channels is not None
        return self.channels


def trace_source(given: Any, **hints: Any) -> TraceFile | None:
    """For a path, an array of gains or a trace. `hints` are those of load_trace."""
    hints = {name: value for name, value in hints.items() if value is not None}
    if isinstance(given, str | os.PathLike):
        return TraceFile(given, **hints)
    if "variable" in hints:
        raise ValueError("trace_variable needs a trace in a file")
    if hints and (given is None or isinstance(given, TraceFile | _native.trace)):
        raise ValueError(f"trace_{next(iter(hints))} needs a trace in a file or an array")
    if hints:
        return _GivenArray("array", values=given, **hints)
    if given is None or isinstance(given, TraceFile):
        return given
    channels = given if isinstance(given, trace) else trace(given, quiet=True)
    return _GivenTrace("array", channels=channels)


def load_trace(
    path: PathLike,
    *,
    variable: str | None = None,
    axes: str | Sequence[str] | None = None,
    links: Sequence[int] | None = None,
    bins: str | None = None,
    drop: Drop | None = None,
) -> trace:
    """Loads a .npy, .npz, .mat or CSV file of gains, and says on standard error how it was read.

    `variable` names the array, `axes` its axes (as in "snapshot,link=3,tap"), `links` two of its
    links, `bins` the order of its subcarriers ("centred" or "fft"), and `drop` the bins to leave
    out (as in [0, 1] or "0,27-37"). Each is needed only where the file leaves a doubt.
    """
    file = TraceFile(path, variable, axes, links, bins, drop)
    return file.announce(file.read(), sampled=True)

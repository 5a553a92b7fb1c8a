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
from .bins import lay_out
from .files import read_stored

POOR_FIT_DB = -15
BAND_EDGE = 26 / 64  # of the waveform, in cycles a sample


class trace(_native.trace):
    """Measured channels of two links, shaped (snapshots, 2) or (snapshots, 2, subcarriers).

    `bins` is "centred" or "fft", and is told from the gains if it is left out. Unused bins, and a
    poor fit of the sample-level channel, are reported on standard error unless `quiet` is set.
    """

    def __init__(self, gains: ArrayLike, *, bins: str | None = None, quiet: bool = False) -> None:
        self.gains: Points = np.asarray(gains, np.complex64)
        self.remarks: list[str] = []
        shape = self.gains.shape
        if len(shape) == 3 and shape[1] == 2 and self.gains.size:
            self.gains, self.remarks = lay_out(self.gains, bins)
        super().__init__(self.gains)
        self._subcarriers = math.prod(shape[2:])
        self.used_subcarriers = int(np.sum(self.gains.any(axis=(0, 1))))
        unused = self.used_subcarriers < self._subcarriers
        if not quiet and (unused or self.misfit_db > POOR_FIT_DB):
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
        stored = read_stored(self.path, self.variable)
        if axes and stored.axes:
            raise ValueError("its header names the axes, so --trace-axes cannot")
        with np.errstate(over="ignore", invalid="ignore"):
            gains, remarks = arrange(stored.values, axes or stored.axes, self.links)
        heard = gains.any(axis=(1, 2))
        if heard.any() and not heard.all():
            gains = gains[heard]
            remarks.append(f"{np.sum(~heard)} snapshots of zeros skipped")
        channels = trace(gains, bins=self.bins, quiet=True)
        channels.remarks[:0] = [*stored.remarks, *remarks]
        return channels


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
    if hints:
        raise ValueError(f"trace_{next(iter(hints))} needs a trace in a file")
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
) -> trace:
    """Loads a .npy, .npz, .mat or CSV file of gains, and says on standard error how it was read.

    `variable` names the array, `axes` its axes (as in "subcarrier,link,snapshot"), `links` two of
    its links, and `bins` the order of its subcarriers ("centred" or "fft"). Each is needed only
    where the file leaves a doubt.
    """
    file = TraceFile(path, variable, axes, links, bins)
    return file.announce(file.read(), sampled=True)

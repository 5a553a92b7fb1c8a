# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a Monte-Carlo point in seeded chunks, so that the result does not depend on the workers."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from ..support import interrupts
from ..support.files import PathLike
from . import cluster

Row = dict[str, str | int | float]
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Tally:
    """Exchanges, and how many of them failed in one direction and in both."""

    exchanges: int = 0
    one_way: int = 0
    both_ways: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.exchanges + other.exchanges,
            self.one_way + other.one_way,
            self.both_ways + other.both_ways,
        )

    @property
    def errors(self) -> int:
        return self.one_way + 2 * self.both_ways

    @property
    def rate(self) -> float:
        """The mean of both directions."""
        return self.errors / (2 * self.exchanges)

    def interval(self) -> tuple[float, float]:
        """A 95 % Clopper-Pearson interval on the effective number of independent decisions.

        The two directions of an exchange share a channel, so they count as less than two.
        """
        from scipy.special import betaincinv  # Slow to import, and only sweeps need it.

        rate = self.rate
        variance = (self.one_way / 4 + self.both_ways) / self.exchanges - rate**2
        worth = min(2.0, rate * (1 - rate) / variance) if variance > 0 else 1.0
        bad, good = worth * self.exchanges * rate, worth * self.exchanges * (1 - rate)
        return (
            float(betaincinv(bad, good + 1, 0.025)) if bad else 0.0,
            float(betaincinv(bad + 1, good, 0.975)) if good else 1.0,
        )

    def columns(self, name: str) -> Row:
        low, high = self.interval()
        return {name: self.rate, f"{name}_low": low, f"{name}_high": high, "errors": self.errors}


Trial = Callable[[int, int], Tally]  # (exchanges, seed)


@dataclass(frozen=True)
class Workers:
    submit: Callable[..., Future[Any]]  # Dask's futures are alike enough.
    count: int

    def run(self, trial: Trial, sizes: Iterable[int], seed: int) -> Iterator[Tally]:
        """Yields the running total after each chunk, in order, until the caller stops asking."""
        futures = (
            self.submit(trial, size, chunk_seed(seed, index)) for index, size in enumerate(sizes)
        )
        pending: deque[Future[Tally]] = deque(islice(futures, self.count))
        total = Tally()
        while pending:
            total += wait_for(pending.popleft())
            yield total
            pending.extend(islice(futures, 1))


@dataclass(frozen=True)
class Point:
    """One point of a sweep. `measure` takes the workers, and a listener for its progress."""

    settings: Row
    measure: Callable[[Workers, Callable[[float], object]], Row]


@dataclass(frozen=True)
class Sweep:
    """What is to be measured. `rate` names the column of the result."""

    rate: str
    points: list[Point]
    inputs: Sequence[PathLike | None]  # the names that may be files, which no output may replace


def plain(value: float) -> int | float:
    """Whole numbers without their '.0', for a row's settings."""
    return int(value) if value == int(value) else value


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """A Dask cluster, or else threads: the trials run without the interpreter lock."""
    if scheduler:
        with cluster.connect(scheduler) as (submit, threads), interrupts.held():
            yield Workers(submit, jobs or 2 * threads)  # Twice, to hide the round trips.
    else:
        count = jobs or len(os.sched_getaffinity(0))
        with interrupts.held(), ThreadPoolExecutor(count) as executor:
            yield Workers(executor.submit, count)


def chunk_sizes(total: int, first: int, largest: int) -> Iterator[int]:
    """Sizes that add up to `total`. They grow, so that a point with many errors ends early."""
    done = 0
    while done < total:
        size = min(max(first, done // 4), largest, total - done)
        done += size
        yield size


def wait_for(future: Future[_Result]) -> _Result:
    """Waits in short spells, to notice Ctrl-C."""
    done = threading.Event()
    future.add_done_callback(lambda _: done.set())
    interrupts.check()
    while not future.done():
        done.wait(0.1)
        interrupts.check()
    return future.result()


def chunk_seed(seed: int, index: int) -> int:
    return int(np.random.SeedSequence([seed, index]).generate_state(1, np.uint64)[0])

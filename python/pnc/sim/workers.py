# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps threads or a cluster busy with the tasks of many jobs, and gives the results in order."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, Protocol

from ..support import interrupts
from . import cluster
from .jobs import Job, Result, Task

_SPELL_S = 0.1  # the longest wait before Ctrl-C is noticed


class Pool(Protocol):
    def has_room(self) -> bool: ...

    def submit(self, task: Task) -> Future[Any]: ...

    def wait(self, timeout: float) -> None:
        """Returns early if a task has ended."""


class _Threads:
    """The trials run without the interpreter lock. No task queues, so Ctrl-C waits for few."""

    def __init__(self, executor: ThreadPoolExecutor, count: int) -> None:
        self._executor, self._count = executor, count
        self._running: set[Future[Any]] = set()

    def has_room(self) -> bool:
        return len(self._running) < self._count

    def submit(self, task: Task) -> Future[Any]:
        future = self._executor.submit(task)
        self._running.add(future)
        return future

    def wait(self, timeout: float) -> None:
        self._running = wait(self._running, timeout, FIRST_COMPLETED).not_done


class Workers:
    def __init__(self, pool: Pool) -> None:
        self._pool = pool

    def run(
        self,
        jobs: Sequence[Job[Result]],
        report: Callable[[float], object] = lambda done: None,
        meanwhile: Sequence[Job[Any]] = (),
    ) -> Iterator[Result]:
        """Yields each job's result as soon as it and all before it are finished.

        `report` hears how many jobs' worth is done. Workers that `jobs` leave idle go ahead with
        `meanwhile`, which a later call can finish.
        """
        unfinished = [*jobs, *meanwhile]
        for job in jobs:
            interrupts.check()
            while job.progress < 1:
                if _has_failed(job):
                    job.pending[0].result()  # Raises only now, so that earlier results are kept.
                unfinished = [x for x in unfinished if x.progress < 1 and not _has_failed(x)]
                self._hand_out(unfinished)
                self._pool.wait(_SPELL_S)
                interrupts.check()
                for each in unfinished:
                    _take_outcomes(each)
                report(sum(each.progress for each in jobs))
            yield job.result()

    def _hand_out(self, jobs: list[Job[Any]]) -> None:
        """Needed tasks go first, job by job. Workers that are left over speculate for all alike."""
        for job in jobs:
            while self._pool.has_room() and (task := job.next_task(speculative=False)):
                job.pending.append(self._pool.submit(task))
            if not self._pool.has_room():
                return
        eager = list(jobs)
        while eager and self._pool.has_room():
            job = min(eager, key=lambda each: len(each.pending))
            if task := job.next_task(speculative=True):
                job.pending.append(self._pool.submit(task))
            else:
                eager.remove(job)


def _has_failed(job: Job[Any]) -> bool:
    return bool(job.pending) and job.pending[0].done() and job.pending[0].exception() is not None


def _take_outcomes(job: Job[Any]) -> None:
    while job.progress < 1 and job.pending and job.pending[0].done() and not _has_failed(job):
        job.take(job.pending.popleft().result())


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """A Dask cluster, or else threads. `jobs` is the most tasks at once."""
    if scheduler:
        with cluster.connect(scheduler, jobs) as pool, interrupts.held():
            yield Workers(pool)
    else:
        count = jobs or len(os.sched_getaffinity(0))
        with interrupts.held(), ThreadPoolExecutor(count) as executor:
            yield Workers(_Threads(executor, count))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches for the signal set with the lowest end-to-end symbol error rate."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ..core.codebook import Codebook, load_codebook
from ..design.search.candidates import Candidate, Effort, grow, improve, starts
from ..design.search.finish import finish
from ..design.search.goal import Goal
from ..design.signal_sets import BUILT_IN, built_in_points
from ..design.storage import write_design
from ..support.arrays import Ints
from ..support.progress import Progress
from .jobs import Job, Task
from .sweep import Point, Row, Sweep, chunk_seed
from .symbol_errors import SymbolTrial, ser_job
from .workers import Workers, open_workers

# For each round: the most candidates that enter it, and what it spends on each.
Plan = Sequence[tuple[int, Effort]]
_BATCH = 16  # squares that one task grows
_CONFIRMING_ERRORS, _CONFIRMING_SYMBOLS = 50_000, 10_000_000


@dataclass(frozen=True)
class Outcome:
    """The winner, and simulated error rates: its own, then those of the built-ins of its size."""

    book: Codebook
    rows: list[Row]


def usual_plan(size: int) -> Plan:
    """Beyond 8 points a square costs much more, so more of the effort goes to the winner."""
    share = min(1.0, (8 / size) ** 2)
    squares, moves = round(16 * share**1.5), round(20 * share)
    least_gain = 0.005 if size <= 8 else 0.04
    return [
        (round(24 * share**0.5), Effort(squares, 0, 1024)),
        (6, Effort(4 * squares, moves, 2048)),
        (3, Effort(8 * squares, moves, 2048)),
        (2, Effort(16 * squares, 0, 4096)),
        (1, Effort(48 * max(size, 8), 8 * moves, 4096, least_gain)),
        (1, Effort(384, 0, 1024)),
    ]


def search_file(
    goal: Goal,
    output: Path,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    plan: Plan | None = None,
) -> Outcome:
    """Writes the winner's codebook. If the search is cut short, it writes the best so far."""
    plan = plan or usual_plan(goal.points)
    fresh_seed = chunk_seed(seed, len(plan))
    same_size = [name for name in BUILT_IN if len(built_in_points(name)) == goal.points]
    rivals = [_confirmation(goal, load_codebook(name), fresh_seed) for name in same_size]
    best = None
    with open_workers(jobs, scheduler) as workers, Progress(len(plan) + 2) as bar:
        try:
            for leader in _leaders(goal, plan, seed, workers, bar, rivals):
                best = leader
        except BaseException:
            if best is None:
                bar.begin("no set has been scored yet, so none is written")
            else:
                bar.begin(f"keeping the best set so far in {output}")
                write_design(finish(goal, best, output.stem, 16 * goal.points), output)
            raise
        assert best is not None
        bar.begin(f"choosing the winner's maps for {output}")
        design = finish(goal, best, output.stem)
        write_design(design, output)
        bar.advance()
        bar.begin("confirming on fresh random numbers")
        book = Codebook(design, None, None)
        sweep = Sweep("ser", [_confirmation(goal, book, fresh_seed), *rivals])
        return Outcome(book, list(sweep.rows(workers)))


class _Improvement(Job[Candidate]):
    """One candidate's round: its squares grow in batches, and then it is moved and scored."""

    def __init__(self, goal: Goal, candidate: Candidate, effort: Effort, seed: int) -> None:
        super().__init__()
        counts = [min(_BATCH, effort.squares - done) for done in range(0, effort.squares, _BATCH)]
        self._waiting: deque[Task] = deque(
            partial(grow, goal, candidate.points, count, batch, chunk_seed(seed, batch))
            for batch, count in enumerate(counts)
        )
        self._grown: list[Ints] = []
        self._scoring: Task | None = partial(improve, goal, candidate, self._grown, effort, seed)
        self._candidate, self._tasks, self._taken = candidate, len(counts) + 1, 0

    def next_task(self, speculative: bool) -> Task | None:
        if self._waiting:
            return self._waiting.popleft()
        if self.pending:
            return None
        task, self._scoring = self._scoring, None
        return task

    def take(self, outcome: Candidate | list[Ints]) -> None:
        self._taken += 1
        if isinstance(outcome, Candidate):
            self._candidate = outcome
        else:
            self._grown += outcome

    @property
    def progress(self) -> float:
        return self._taken / self._tasks

    def result(self) -> Candidate:
        return self._candidate


def _leaders(
    goal: Goal, plan: Plan, seed: int, workers: Workers, bar: Progress, rivals: list[Point]
) -> Iterator[Candidate]:
    """Runs the rounds, and yields the best candidate whenever one has been scored.

    The last rounds have few candidates, so the workers that they leave idle simulate the rivals.
    """
    field = starts(goal, plan[0][0], np.random.default_rng(seed))
    for number, (entrants, effort) in enumerate(plan):
        field = field[:entrants]
        news = f", best estimate {field[0].rate:.3g}" if number else ""
        bar.begin(f"round {number + 1} of {len(plan)}: {len(field)} left{news}")
        jobs = [_Improvement(goal, each, effort, chunk_seed(seed, number)) for each in field]
        report = partial(_report, bar, number, len(jobs))
        field = []
        # The last round's leader comes first.
        for candidate in workers.run(jobs, report, meanwhile=[each.job for each in rivals]):
            field = sorted([*field, candidate], key=lambda each: each.rate)
            yield field[0]


def _report(bar: Progress, rounds_done: int, entrants: int, entrants_done: float) -> None:
    bar.advance(rounds_done + entrants_done / entrants - bar.done)


def _confirmation(goal: Goal, book: Codebook, seed: int) -> Point:
    trial = SymbolTrial(book, goal.snr_db, goal.rician_k)
    peak_db = float(10 * np.log10(np.max(np.abs(book.points) ** 2)))
    settings: Row = {"constellation": book.name, "peak_db": max(0.0, peak_db)}
    return Point(settings, ser_job(trial, _CONFIRMING_ERRORS, _CONFIRMING_SYMBOLS, seed))

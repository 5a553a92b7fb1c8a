# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches for the signal set with the lowest end-to-end symbol error rate."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..core.codebook import Codebook, load_codebook
from ..design.search.candidates import Candidate, Effort, grow, improve, starts
from ..design.search.finish import finish
from ..design.search.goal import Goal
from ..design.signal_sets import BUILT_IN, built_in_points
from ..design.storage import write_design
from ..support.arrays import Ints
from ..support.progress import Progress
from .sweep import Row, Workers, chunk_seed, open_workers, wait_for
from .symbol_errors import SymbolTrial, measure_ser

# For each round: the most candidates that enter it, and what it spends on each.
Plan = Sequence[tuple[int, Effort]]
_Result = TypeVar("_Result")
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
    best = None
    with open_workers(jobs, scheduler) as workers, Progress(len(plan) + 2) as bar:
        try:
            for leader in _leaders(goal, plan, seed, workers, bar):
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
        return Outcome(book, _confirm(goal, book, chunk_seed(seed, len(plan)), workers))


def _leaders(
    goal: Goal, plan: Plan, seed: int, workers: Workers, bar: Progress
) -> Iterator[Candidate]:
    """Runs the rounds, and yields the best candidate whenever one has been scored."""
    field = starts(goal, plan[0][0], np.random.default_rng(seed))
    for number, (entrants, effort) in enumerate(plan):
        field = field[:entrants]
        news = f", best estimate {field[0].rate:.3g}" if number else ""
        bar.begin(f"round {number + 1} of {len(plan)}: {len(field)} left{news}")
        common = chunk_seed(seed, number)
        counts = [min(_BATCH, effort.squares - done) for done in range(0, effort.squares, _BATCH)]
        step = 1 / len(field) / (len(counts) + 1)
        growing = [
            partial(grow, goal, each.points, count, batch, chunk_seed(common, batch))
            for each in field
            for batch, count in enumerate(counts)
        ]
        grown: list[list[Ints]] = [[] for _ in field]
        for index, squares in enumerate(_results(growing, workers)):
            grown[index // len(counts)] += squares
            bar.advance(step)
        scoring = [partial(improve, goal, *each, effort, common) for each in zip(field, grown)]
        field = []
        for candidate in _results(scoring, workers):  # The last round's leader comes first.
            field = sorted([*field, candidate], key=lambda each: each.rate)
            yield field[0]
            bar.advance(step)


def _results(tasks: Sequence[Callable[[], _Result]], workers: Workers) -> Iterator[_Result]:
    """In order. Only as many are submitted as can run, so that Ctrl-C need not wait for more."""
    futures = map(workers.submit, tasks)
    pending = deque(islice(futures, workers.count))
    while pending:
        yield wait_for(pending.popleft())
        pending.extend(islice(futures, 1))


def _confirm(goal: Goal, winner: Codebook, seed: int, workers: Workers) -> list[Row]:
    rivals = [load_codebook(x) for x in BUILT_IN if len(built_in_points(x)) == goal.points]
    rows = []
    for book in (winner, *rivals):
        trial = SymbolTrial(book, goal.snr_db, goal.rician_k)
        peak_db = float(10 * np.log10(np.max(np.abs(book.points) ** 2)))
        settings: Row = {"constellation": book.name, "peak_db": max(0.0, peak_db)}
        rows.append(
            settings | measure_ser(workers, trial, _CONFIRMING_ERRORS, _CONFIRMING_SYMBOLS, seed)
        )
    return rows

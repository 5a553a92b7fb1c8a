# SPDX-License-Identifier: GPL-3.0-or-later
"""Work that is cut into tasks. Their results count in order, so the workers cannot change it."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

Task = Callable[[], Any]  # It can be pickled, to run on another machine.
Result = TypeVar("Result")


class Job(ABC, Generic[Result]):
    def __init__(self) -> None:
        self.pending: deque[Future[Any]] = deque()  # of the tasks that take() has yet to hear of

    @abstractmethod
    def next_task(self, speculative: bool) -> Task | None:
        """None if it has none for now. A `speculative` one may turn out not to be needed."""

    @abstractmethod
    def take(self, outcome: Any) -> None:
        """Hears what each task returned, in the order of the tasks."""

    @property
    @abstractmethod
    def progress(self) -> float:
        """The share that is done, which is 1 once there is a result."""

    @abstractmethod
    def result(self) -> Result: ...


class Batch(Job[Result]):
    """Tasks that are all needed. `conclude` makes the result from what they returned."""

    def __init__(self, tasks: Sequence[Task], conclude: Callable[[list[Any]], Result]) -> None:
        super().__init__()
        self._waiting, self._count, self._conclude = deque(tasks), len(tasks), conclude
        self._outcomes: list[Any] = []

    def next_task(self, speculative: bool) -> Task | None:
        return self._waiting.popleft() if self._waiting else None

    def take(self, outcome: Any) -> None:
        self._outcomes.append(outcome)

    @property
    def progress(self) -> float:
        return len(self._outcomes) / self._count

    def result(self) -> Result:
        return self._conclude(self._outcomes)

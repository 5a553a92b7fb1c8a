# SPDX-License-Identifier: GPL-3.0-or-later
"""The node processes that a benchmark starts."""

import subprocess
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

Process = subprocess.Popen[bytes]


@contextmanager
def running(command: str, output: Any = subprocess.DEVNULL, **options: Any) -> Iterator[Process]:
    with subprocess.Popen(command.split(), stdout=output, stderr=output, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def files_arrive(
    paths: Collection[Path], processes: list[Process], is_late: Callable[[], bool]
) -> bool:
    """Waits for all of them, unless it gets late or a process ends."""
    while not all(path.exists() for path in paths):
        if is_late() or any(each.poll() is not None for each in processes):
            return False
        time.sleep(0.1)
    return True

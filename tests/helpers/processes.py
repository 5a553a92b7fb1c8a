# SPDX-License-Identifier: GPL-3.0-or-later
"""Background processes that a test starts, waits on and always ends."""

import signal
import subprocess
import time
from contextlib import contextmanager


@contextmanager
def background(*words, **options):
    process = subprocess.Popen(list(map(str, words)), text=True, **options)
    try:
        yield process
    finally:
        if process.poll() is None:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def wait_until(condition, timeout=120):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return result

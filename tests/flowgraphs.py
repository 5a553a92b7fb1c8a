# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles and runs .grc files as a user does."""

import os
import sys
from pathlib import Path

from support import command


def compile_grc(path, folder):
    environment = os.environ | {"HOME": str(folder)}  # GRC keeps a cache there.
    command("grcc", "-o", folder, path, env=environment)
    return Path(folder, Path(path).stem + ".py")


def drive_qt(script, body, arguments="", **variables):
    """Starts a generated Qt flowgraph under Xvfb and runs `body` with `graph` and `wait_for`."""
    driver = script.with_name("driver.py")
    driver.write_text(
        f"""
import time
from PyQt5 import Qt
from {script.stem} import {script.stem}

def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        app.processEvents()
        time.sleep(0.01)

app = Qt.QApplication([])
graph = {script.stem}({arguments})
graph.start()
graph.show()
try:
{body}
    assert not graph.grab().isNull()
finally:
    graph.stop()
    graph.wait()
"""
    )
    environment = os.environ | {"HOME": str(script.parent)} | variables
    return command("xvfb-run", "-a", sys.executable, driver, env=environment, timeout=200)

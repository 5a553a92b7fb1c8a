# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles and runs .grc files as a user does."""

import os
import re
import subprocess
import sys
from pathlib import Path

from processes import background, wait_until
from support import command


def compile_grc(path, folder):
    # GRC keeps a cache in the home folder, which the tests of one worker can share.
    environment = os.environ | {"HOME": str(Path(folder).parent)}
    command("grcc", "-o", folder, path, env=environment)
    return Path(folder, Path(path).stem + ".py")


def error_rates(script, symbols):
    """Runs a generated symbol loopback, and gives the rates at A and at B."""
    out = command(sys.executable, script, "--symbols", symbols, timeout=60).stdout
    return [float(rate) for rate in re.findall(rf"SER at [AB]: (\S+) of {symbols} symbols", out)]


def expect_greetings(script):
    """Runs a generated burst loopback until each node has printed the other's greeting."""
    log = script.with_name("log")
    greetings = [f"Hello from {node}".encode().hex(" ") for node in "AB"]
    with (
        log.open("w") as out,
        background(
            "stdbuf", "-oL", sys.executable, script, stdin=subprocess.PIPE, stdout=out
        ) as process,
    ):
        wait_until(lambda: all(each in log.read_text() for each in greetings), 60)
        process.communicate("\n", timeout=20)
    assert process.returncode == 0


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

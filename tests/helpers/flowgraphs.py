# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles and runs .grc files as a user does."""

import os
import re
import runpy
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import yaml
from gnuradio import gr
from gnuradio.grc.core.platform import Cache, Platform
from processes import background, wait_until
from support import ROOT, command

STOCK_BLOCKS = {"options", "pad_sink", "pad_source"}  # besides those in the examples


def example(name):
    return yaml.load((ROOT / "examples" / f"{name}.grc").read_text(), yaml.CSafeLoader)


@cache
def platform():
    """GRC's compiler, which knows only the blocks that we use: all of them take seconds to load."""
    names = [path.stem for path in (ROOT / "examples").glob("*.grc")]
    used = STOCK_BLOCKS | {block["id"] for name in names for block in example(name)["blocks"]}
    grc = Platform(prefs=gr.prefs(), version=gr.version(), version_parts=("3", "10", "0"))
    paths = [*(ROOT / "grc").glob("*.block.yml")]
    for folder in map(Path, grc.config.block_paths):
        paths += folder.glob("*.domain.yml")
        for path in folder.glob("*.block.yml"):
            kind = re.search(r"^id: *(\w+)", path.read_text(), re.M)[1].rstrip("_")
            paths += [path] if kind in used and not kind.startswith("pnc_") else []
    # Releases differ in where they keep the user's cache of blocks, which is to stay untouched.
    with TemporaryDirectory() as folder:
        cache = Cache(f"{folder}/cache", version=gr.version())
        with patch("gnuradio.grc.core.platform.Cache", return_value=cache):
            grc.build_library([str(path) for path in paths])
    return grc


def compile_graph(graph, folder, connected=True):
    """Does what grcc does, for the contents of a .grc file, and returns the script."""
    platform().config.hier_block_lib_dir = str(folder)
    flowgraph = platform().make_flow_graph()
    flowgraph.grc_file_path = str(Path(folder, "graph.grc"))
    flowgraph.import_data(graph)
    flowgraph.rewrite()
    flowgraph.validate()
    errors = [x for x in flowgraph.get_error_messages() if connected or "not connected" not in x]
    assert not errors, errors
    generator = platform().Generator(flowgraph, str(folder))
    generator.write()
    return Path(generator.file_path)


def compile_with(name, folder, **changes):
    """Compiles an example. `changes` gives new parameters for every block of a kind."""
    graph = example(name)
    assert set(changes) <= {block["id"] for block in graph["blocks"]}
    for block in graph["blocks"]:
        block["parameters"] |= changes.get(block["id"], {})
    return compile_graph(graph, folder)


def instantiate(script, **arguments):
    """The flowgraph of a generated script, in this process."""
    return runpy.run_path(script)[script.stem](**arguments)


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


def drive_qt(script, body, arguments="", start=True, **variables):
    """Starts a generated Qt flowgraph under Xvfb and runs `body` with `graph` and `wait_for`.

    A hierarchical block needs start=False.
    """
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
if {start}:
    graph.start()
graph.show()
try:
{body}
    assert not graph.grab().isNull()
finally:
    if {start}:
        graph.stop()
        graph.wait()
"""
    )
    environment = os.environ | {"HOME": str(script.parent)} | variables
    return command("xvfb-run", "-a", sys.executable, driver, env=environment, timeout=200)

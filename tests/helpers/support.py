# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests share."""

import csv
import io
import os
import subprocess
import threading
from functools import cache
from pathlib import Path

import pmt
import pytest
from gnuradio import gr, pnc

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
BUILT_IN = ["bpsk", "s4", "qpsk", "4pam", "s8", "8psk", "8cross", "16qam"]
INDOOR = Path(os.environ.get("PNC_INDOOR_TRACE", ROOT.parent / "shared/channels/indoor.npy"))
needs_indoor = pytest.mark.skipif(
    not INDOOR.exists(), reason="the measured indoor trace is absent; see tests/data/README.md"
)

load = cache(pnc.load_codebook)


def run_graph(graph, timeout=60, **start):
    graph.start(**start)
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(timeout)
    if waiter.is_alive():
        graph.stop()
        pytest.fail(f"the flowgraph did not end in {timeout} s")


def tag(offset, key, value):
    value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
    return gr.python_to_tag((int(offset), pmt.intern(key), value, pmt.PMT_F))


def tags_of(sink, key):
    return [(t.offset, pmt.to_python(t.value)) for t in sink.tags() if str(t.key) == key]


def command(*words, status=0, timeout=240, **options):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, timeout=timeout, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done


def gr_pnc(line, *words, **options):
    return command("gr_pnc", *line.split(), *words, **options)


def refusal(line, *words, **options):
    """The one line with which the command refuses bad input."""
    done = gr_pnc(line, *words, status=2, **options)
    assert done.stdout == ""
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def sweep(line, *words):
    return rows_of(gr_pnc(line, *words, "--csv", "-").stdout)


def complex_normal(rng, *shape):
    return rng.normal(size=(*shape, 2)) @ [0.5**0.5, 0.5**0.5 * 1j]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that change, disks that fill and receivers that die, without a link between the ends."""

import errno
import os
import resource
from contextlib import closing, contextmanager

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.pnc.air import AirSettings
from gnuradio.pnc.blocks.radio_time import to_time
from gnuradio.pnc.host.files import FileReceiver, safe_name
from gnuradio.pnc.host.outbox import Outbox
from gnuradio.pnc.link.settings import NodeSettings
from gnuradio.pnc.loopback.exchange import exchange_files
from gnuradio.pnc.radio.recording import FIELDS, recorder
from gnuradio.pnc.support.failure import Failure
from support import run_graph, tag


@contextmanager
def files_limited_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def carry(outbox, receiver, messages=100):
    for _ in range(messages):
        if message := outbox.next_message():
            receiver.deliver(message)
        if verdict := receiver.next_message():
            outbox.deliver(verdict)
        outbox.check()


@pytest.fixture
def ends(tmp_path):
    paths = [tmp_path / "one", tmp_path / "two"]
    for path in paths:
        path.write_bytes(path.name.encode() * 10_000)
    with (
        closing(Outbox(paths, print)) as outbox,
        closing(FileReceiver(tmp_path / "in", print)) as receiver,
    ):
        yield outbox, receiver


@pytest.mark.parametrize("change", ["overwritten", "same time", "shorter", "longer"])
def test_a_file_that_changes_is_not_delivered(tmp_path, ends, change):
    carry(*ends, 3)
    path = tmp_path / "one"
    before = path.stat()
    path.write_bytes(b"x" * {"shorter": 10, "longer": 40_000}.get(change, 30_000))
    if change == "same time":
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(Failure, match=r"one \(and 1 more after it\).*changed"):
        carry(*ends)
    assert os.listdir(tmp_path / "in") == []


def test_only_a_dead_receivers_part_is_cleared(tmp_path, ends):
    carry(*ends, 3)
    (live,) = os.listdir(tmp_path / "in")
    (tmp_path / "in/.gr_pnc-abcd1234.part").write_text("left behind")
    FileReceiver(tmp_path / "in", print).close()
    assert os.listdir(tmp_path / "in") == [live]
    carry(*ends)
    assert {x.name: x.read_text() for x in (tmp_path / "in").iterdir()} == {
        name: name * 10_000 for name in ("one", "two")
    }
    assert safe_name(live.encode()) == "_" + live[1:]


def test_an_exchange_names_the_file_that_it_cannot_write(tmp_path, monkeypatch):
    def full(file):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    (path := tmp_path / "one").write_text("data")
    with pytest.raises(Failure, match=r"cannot write .*at_./one: No space"):
        exchange_files((path, path), tmp_path / "out", NodeSettings(), AirSettings())
    assert not list(tmp_path.glob("out/*/*"))


def test_a_recorder_keeps_its_failure(tmp_path):
    graph = gr.top_block()
    tape = recorder(tmp_path / "r", 1e6, 1e9, dict.fromkeys(FIELDS, 0))
    tags = [tag(0, "rx_time", to_time(5, 1e6))]
    graph.connect(blocks.vector_source_c(np.ones(1 << 20), tags=tags), tape)
    with files_limited_to(4 << 20):
        run_graph(graph)
    assert str(tape.failure) == f"cannot write {tmp_path}/r.sigmf-data: File too large"

# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import struct

import numpy as np
import pytest
from gnuradio.pnc.host.files import FileReceiver, FileSender
from support import INDOOR, gr_pnc, needs_indoor, refusal


def exchange(folder, sizes, options="", *words, **run):
    for name, size in zip("ab", sizes):
        (folder / name).write_bytes(np.random.default_rng(ord(name)).bytes(size))
    return gr_pnc(f"exchange a b --out out --json {options}", *words, cwd=folder, **run)


def swapped(folder, *arguments):
    figures = json.loads(exchange(folder, *arguments).stdout)
    assert (folder / "out/at_b/a").read_bytes() == (folder / "a").read_bytes()
    assert (folder / "out/at_a/b").read_bytes() == (folder / "b").read_bytes()
    assert len(list(folder.glob("out/*/*"))) == 2
    return figures


@pytest.mark.parametrize("sizes", [(0, 1), (1, 0), (0, 0), (300_000, 3000)])
def test_files_arrive_exactly(tmp_path, sizes):
    assert swapped(tmp_path, sizes)["retransmissions"] == 0


@needs_indoor
@pytest.mark.parametrize("sizes", [(0, 1), (150_000, 50_000)])
def test_files_arrive_when_a_third_of_the_frames_are_lost(tmp_path, sizes):
    figures = swapped(tmp_path, sizes, "--snr 9.5 --trace", INDOOR)
    assert sizes[0] == 0 or figures["frames_received"] <= 2 / 3 * figures["frames_sent"]


def test_the_seed_decides_the_run(tmp_path):
    options = "--channel multipath --snr 15 --seed 4"
    first, second = (swapped(tmp_path, (40_000, 40_000), options) for _ in range(2))
    assert first == second and first["retransmissions"] > 0


def test_two_slots_beat_three_and_four(tmp_path):
    goodput = {
        scheme: swapped(tmp_path, (200_000, 200_000), f"--scheme {scheme}")["goodput_bps"]
        for scheme in ("pnc", "xor", "routing")
    }
    assert goodput["pnc"] >= 1.8 * goodput["routing"]
    assert goodput["pnc"] >= 1.35 * goodput["xor"]


@pytest.mark.parametrize("snr", [-10, 4])  # At the second, only signalling gets through.
def test_a_dead_link_leaves_no_file(tmp_path, snr):
    done = exchange(tmp_path, (50_000, 50_000), f"--snr {snr} --timeout 3", status=1)
    assert "the link is dead" in done.stderr and "frames and got 0" in done.stderr
    assert not list(tmp_path.glob("out/*/*"))


def test_another_file_is_never_overwritten(tmp_path):
    (tmp_path / "out/at_b").mkdir(parents=True)
    (tmp_path / "out/at_b/a").write_text("precious")
    assert "exists already" in exchange(tmp_path, (5, 5), status=2).stderr
    assert (tmp_path / "out/at_b/a").read_text() == "precious"
    assert "absent" in refusal("exchange a absent --out out", cwd=tmp_path)


@pytest.fixture
def ends(tmp_path):
    (tmp_path / "data").write_bytes(bytes(range(256)) * 40)
    sender, receiver = FileSender(tmp_path / "data"), FileReceiver(tmp_path / "in", print)
    yield sender, receiver, list(iter(sender.next_message, None))
    sender.close()
    receiver.close()


@pytest.mark.parametrize(
    "name, stored",
    [
        (b"../../evil", "evil"),
        (b"/etc/evil", "evil"),
        (b"..\\evil", "..\\evil"),
        (b"..", "unnamed"),
        (b"", "unnamed"),
        (b"a\0b\x1b", "a_b_"),
        (b"x" * 999, "x" * 250),
    ],
)
def test_a_name_cannot_leave_the_folder(tmp_path, ends, name, stored):
    _, receiver, (offer, *rest) = ends
    for message in (offer[:13] + name, *rest):
        receiver.deliver(message)
    assert sorted(tmp_path.rglob("*")) == [
        tmp_path / "data",
        tmp_path / "in",
        tmp_path / "in" / stored,
    ]


def test_a_file_gets_its_name_only_when_whole_and_takes_a_free_one(tmp_path, ends):
    sender, receiver, messages = ends
    (tmp_path / "in/data").write_text("precious")
    for message in messages[:-1]:
        receiver.deliver(message)
    assert [name for name in os.listdir(tmp_path / "in") if name[0] != "."] == ["data"]
    receiver.deliver(messages[-1])
    sender.deliver(receiver.next_message())
    assert sender.done and sender.refusal is None
    assert sorted(os.listdir(tmp_path / "in")) == ["data", "data.1"]
    assert (tmp_path / "in/data").read_text() == "precious"


def test_a_verdict_on_an_earlier_file_is_ignored(tmp_path, ends):
    _, receiver, messages = ends
    for message in messages:
        receiver.deliver(message)
    (tmp_path / "data").write_bytes(bytes(256 * 40))  # the same name and size
    later = FileSender(tmp_path / "data")
    list(iter(later.next_message, None))
    later.deliver(receiver.next_message())
    later.close()
    assert not later.done


@pytest.mark.parametrize("fault, cause", [("flip", "hash"), ("huge", "no room")])
def test_a_bad_file_is_refused(tmp_path, ends, fault, cause):
    sender, receiver, messages = ends
    if fault == "flip":
        messages[1] = messages[1][:-1] + b"?"
    else:
        messages[0] = messages[0][:5] + struct.pack(">Q", 1 << 62) + b"data"
    for message in messages:
        receiver.deliver(message)
    sender.deliver(receiver.next_message())
    assert cause in sender.refusal
    assert os.listdir(tmp_path / "in") == []

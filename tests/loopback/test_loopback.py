# SPDX-License-Identifier: GPL-3.0-or-later
import inspect
import os
import threading

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import sim
from support import ROOT, command


def test_pdus_cross_both_ways_and_none_is_lost_to_a_full_queue():
    sent = [bytes([n]) * 1500 for n in range(250)]
    with sim.Loopback(scheme="auto", seed=1) as link:
        for pdu in sent:
            link.a.send(pdu)
        link.b.send(np.arange(3, dtype=np.uint8))
        assert link.a.stats()["backlog"] == 250 * 1502
        link.run(2.5)
    assert (link.b.receive(), link.a.receive(), link.a.receive()) == (sent, [b"\0\1\2"], [])
    assert link.time == 2.5
    with pytest.raises(ValueError, match="closed"):
        link.run(1)


def test_the_seed_decides_the_run_however_many_exist():
    threads, files = threading.active_count(), len(os.listdir("/proc/self/fd"))
    links = [sim.Loopback(channel="multipath", snr_db=15, seed=seed) for seed in (1, 1, 2)]
    assert (threading.active_count(), len(os.listdir("/proc/self/fd"))) == (threads, files)
    for _ in range(4):
        for link in links:
            link.goodput(0.2)
    first, same, other = (link.a.stats() for link in links)
    assert first == same != other and first["frames_received"] > 5


def test_the_load_stays_out_of_the_users_pdus():
    link = sim.Loopback(pnc.load_codebook("s4"), seed=1)
    link.run(0.5)
    link.goodput(0.5)
    assert link.goodput(1) == pytest.approx((245e3, 245e3), rel=0.05)
    link.a.send(b"mine")
    link.run(0.4)
    assert link.b.receive() == [b"mine"]
    assert link.goodput(0.5, "b")[0] == 0


def test_the_hooks_get_every_sample_and_every_burst():
    link, heard, bursts = sim.Loopback(seed=1, ppm=(0, 0, 0)), [], []
    link.b.on_receive = lambda x: heard.append(len(x)) or x
    link.a.on_send = lambda x: bursts.append(x) or 0.5 * x
    link.run(0.3)
    link.inject("overflow:b")
    link.run(0.2)
    link.inject("rx-loss:b:500")
    link.run(0.8)
    assert abs(sum(heard) - 1_300_000) <= 1 and link.b.stats()["overflows"] == 2
    assert np.sqrt(np.mean(np.abs(bursts[-1][40:-40]) ** 2)) == pytest.approx(0.15, rel=0.1)
    assert link.b.stats()["level_db"] < -3  # to match A
    link.b.on_receive = lambda x: x[1:]
    with pytest.raises(ValueError, match=r"b\.on_receive must return as many"):
        link.run(0.1)


def test_a_refused_change_changes_nothing():
    link, seen = sim.Loopback(seed=1), []
    link.a.observe(seen.append)
    with pytest.raises(ValueError, match="not 5"):
        link.set(snr_db=10, payload=5)
    link.run(0.3)
    assert seen[-1]["snr_db"] == pytest.approx(25, abs=1.5)
    link.set(snr_db=10, scheme="xor")
    link.run(0.5)
    assert seen[-1]["snr_db"] == pytest.approx(10, abs=1.5) and seen[-1]["locks_lost"] == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sim.Loopback(snr=20), "try 'snr_db'"),
        (lambda: sim.Loopback(scheme="four"), "'four'"),
        (lambda: sim.Loopback(payload="many"), "payload"),
        (lambda: sim.Loopback(seed=-1), "seed"),
        (lambda: sim.Loopback().run(-1), "seconds"),
        (lambda: sim.Loopback().set(fft_len=128), "fft_len cannot change"),
        (lambda: sim.Loopback().restart("c"), "'c'"),
        (lambda: sim.Loopback().inject("melt:a"), "melt:a"),
        (lambda: sim.Loopback().a.send("text"), "encode"),
        (lambda: sim.Loopback().a.send(b""), "1 to 65535"),
    ],
)
def test_a_slip_is_named(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


def test_help_lists_the_keywords():
    assert {"scheme", "snr_db", "interference"} <= inspect.signature(sim.Loopback).parameters.keys()


def test_the_example_of_a_users_tests():
    example = ROOT / "examples" / "test_my_protocol.py"
    assert "4 passed" in command("python", "-m", "pytest", "-q", example).stdout

# SPDX-License-Identifier: GPL-3.0-or-later
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import pnc
from processes import background, wait_until
from support import gr_pnc, refusal
from testbed import Lab, air_name, longest_pause

# PNC_TESTBED_FRAMES=10000 makes this the full-length run.
FRAMES = int(os.environ.get("PNC_TESTBED_FRAMES", 500))


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path) as lab:
        yield lab


@pytest.mark.parametrize("order", ["a b relay", "relay b a"])
def test_three_processes_lock_and_keep_their_slots(lab, order):
    for node in order.split():
        lab.start(node, "--payload 100")
        wait_until(lambda node=node: lab.last(node, "time"))
    lab.wait_for_frames(FRAMES if order[0] == "a" else 100)
    for process in lab.processes.values():
        process.send_signal(signal.SIGINT)
    assert [process.wait(20) for process in lab.processes.values()] == [0, 0, 0]

    pairs = [each for each in lab.log("relay") if "fade_state" in each]
    gaps = np.abs([each["lateness_a"] - each["lateness_b"] for each in pairs])
    assert np.mean(gaps <= 2) >= 0.99
    for node, advance in (("a", 50), ("b", 115.5)):
        heard = [each for each in lab.log(node) if "snr_db" in each]
        locked = next(each for each in heard if each["state"] == "locked")
        assert locked["time"] - heard[0]["time"] < 1
        assert heard[-1]["advance"] == pytest.approx(advance, abs=0.5)
        assert heard[-1]["retransmissions"] <= 0.01 * heard[-1]["frames_sent"]
        assert heard[-1]["crc_failures"] <= 0.01 * heard[-1]["frames_received"]
        figures = {key: heard[-1][key] for key in ("frames_received", "retransmissions")}
        print(f"{node} locked in {locked['time'] - heard[0]['time']:.2f} s;", figures)
    print(f"{len(gaps)} pairs of bursts, at most {gaps.max():.2f} samples apart")
    assert lab.last("a", "clock_ppm") == pytest.approx(40, abs=1)


def test_traffic_resumes_after_faults(lab):
    for node in ("a", "b", "relay"):
        lab.start(node)
    lab.wait_for_frames(10)
    lab.processes["b"].send_signal(signal.SIGSTOP)  # The air waits for it.
    time.sleep(0.8)
    lab.processes["b"].send_signal(signal.SIGCONT)
    for node in ("a", "relay"):
        for fault, counter in (("overflow", "overflows"), ("late", "late_bursts")):
            before = lab.last(node, counter)
            gr_pnc(f"air --name {lab.air.name} --inject {fault}:{node}")
            wait_until(lambda n=node, c=counter, b=before: lab.last(n, c) > b)
    lab.wait_for_frames(5)
    assert max(longest_pause(lab.log(node)) for node in "ab") < 1

    lab.air.inject_fade(2)
    wait_until(lambda: lab.last("a", "state") == "searching")
    sent = lab.last("a", "frames_sent")
    silent_until = lab.air.time + 0.5
    wait_until(lambda: lab.air.time > silent_until)
    assert lab.last("a", "frames_sent") == sent
    lab.wait_for_frames(5)
    assert 2 <= max(longest_pause(lab.log(node)) for node in "ab") < 3


@pytest.mark.parametrize("node", ["relay", "a"])
def test_traffic_resumes_after_a_restart(lab, node):
    for each in ("a", "b", "relay"):
        lab.start(each)
    lab.wait_for_frames(5)
    lab.processes[node].kill()
    lab.processes[node].wait()
    lab.start(node)
    wait_until(lambda: lab.last(node, "time"))
    lab.wait_for_frames(10)
    log = lab.log(node)
    counter = "frames_b" if node == "relay" else "frames_sent"
    assert next(each for each in log if each[counter])["time"] - log[0]["time"] < 1
    assert lab.last("b", "restarts") == (node == "a")


def test_an_lo_offset_leaves_the_carrier_where_it_is(lab):
    lab.start("relay", "--lo-offset 1e6")
    lab.start("a")
    wait_until(lambda: lab.last("a", "state") == "locked")
    heard = [each for each in lab.log("a") if "cfo_hz" in each]
    assert heard[-1]["cfo_hz"] == pytest.approx(-40e-6 * 2.45e9, abs=500)


def test_the_status_line_names_a_wrong_codebook(lab):
    lab.start("relay")
    node = lab.start("a", "--maps paper")
    wait_until(lambda: lab.last("a", "drops"))
    node.send_signal(signal.SIGINT)
    assert "wrong_codebook" in node.communicate(timeout=20)[0]


def test_the_air_counts_offsets_in_the_given_fft():
    offsets = []
    for fft_len in (64, 1024):
        with pnc.VirtualAir(name=air_name(), fft_len=fft_len) as air:
            offsets.append(air._air.traits("a").tx_cfo)
    assert offsets[0] == pytest.approx(16 * offsets[1]) and offsets[0] != 0
    with pytest.raises(ValueError, match="channel must be one of"):
        pnc.VirtualAir("hilly")


def test_a_shared_reference_removes_the_offsets(lab):
    for node in ("a", "relay"):
        lab.start(node, "--external-reference")
    wait_until(lambda: lab.last("a", "state") == "locked")
    assert abs([each for each in lab.log("a") if "cfo_hz" in each][-1]["cfo_hz"]) < 100


def test_the_air_leaves_nothing_behind():
    name = air_name()
    with background("gr_pnc", "air", "--name", name, stdout=subprocess.PIPE) as process:
        assert "serial=a" in process.stdout.readline()
        assert "running already" in refusal(f"air --name {name}")
        assert len(list(Path("/dev/shm").glob(f"*{name}"))) == 1
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 0
    assert not list(Path("/dev/shm").glob(f"*{name}"))
    assert "not running" in refusal(f"air --name {name} --inject fade:1")


def test_refusals(lab):
    device = lab.device("a")
    assert "--freq" in refusal("node a --device", device)
    assert "--device" in refusal("node a --freq 1e9")
    assert "no timestamps" in refusal("node a --freq 1e9 --device", device + ",timestamps=0")
    assert "sample rate" in refusal("node a --freq 1e9 --samp-rate 2e6 --device", device)
    assert "not 90" in refusal("node a --freq 1e9 --tx-gain 90 --device", device)
    assert "serial=a, b or relay" in refusal(
        "node a --freq 1e9 --device", device.replace("=a,", "=c,")
    )
    lab.start("a")
    wait_until(lambda: lab.last("a", "time"))
    assert "in use" in refusal("node a --freq 1e9 --device", device)

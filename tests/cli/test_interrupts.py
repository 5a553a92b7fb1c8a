# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C at the worst moments, which a signal from outside would hit once in hundreds of runs."""

import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from gnuradio import pnc
from support import command, rows_of
from testbed import air_name

# Runs the command, and signals it as the last of the named functions returns, once the others have.
SABOTEUR = """
import signal, sys
from gnuradio.pnc.cli.main import main

number, times, names = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3].split()
del sys.argv[1:4]

def watch(frame, event, function):
    name = {"return": frame.f_code.co_name, "c_return": getattr(function, "__name__", "")}
    if name.get(event) == names[0] and names.pop(0) and not names:
        sys.setprofile(None)
        for _ in range(times):
            signal.raise_signal(number)

sys.setprofile(watch)
sys.exit(main())
"""
ENDLESS = "ser --snr 0,5,100 --max-symbols 1e12 --csv out.csv --plot out.svg"


def interrupted(line, after, folder, status=130, number=signal.SIGINT, times=1):
    words = (sys.executable, "-c", SABOTEUR, int(number), times, after, *line.split())
    done = command(*words, status=status, timeout=60, cwd=folder)
    assert "Traceback" not in done.stderr
    return done


def snrs(folder):
    return [row["snr_db"] for row in rows_of((folder / "out.csv").read_text())]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_sweep_as_it_lets_go_of_a_lock(tmp_path, number):
    done = interrupted(ENDLESS, "writerows writerows _release_save", tmp_path, number=number)
    assert done.stderr.endswith("gr_pnc ser: interrupted\n")
    assert snrs(tmp_path) == ["0", "5"]


def test_a_row_reaches_the_file_the_screen_and_the_plot_or_none(tmp_path):
    done = interrupted(ENDLESS, "writerows", tmp_path)
    assert snrs(tmp_path) == ["0"]
    assert len(done.stdout.splitlines()) == 2
    assert (tmp_path / "out.svg").exists()


def test_a_second_ctrl_c_does_not_wait(tmp_path):
    assert interrupted(ENDLESS, "writerows", tmp_path, times=2).stdout == ""


def test_the_demo_reports_no_unfinished_count(tmp_path):
    done = interrupted("demo", "top_block_start_unlocked _release_save _release_save", tmp_path)
    assert "at A" not in done.stdout


def test_an_exchange_between_its_steps(tmp_path):
    (tmp_path / "data").write_bytes(bytes(1_000_000))
    interrupted("exchange data data --out out", "step step step", tmp_path)
    assert not [path for path in (tmp_path / "out").rglob("*") if path.is_file()]


def test_a_node_while_it_holds_a_lock(tmp_path):
    (tmp_path / "data").write_bytes(b"never sent")
    with pnc.VirtualAir(name=air_name()) as air:
        device = f"type=soapy,driver=pnc,serial=a,air={air.name}"
        line = f"node a --freq 1e9 --device {device} --send data"
        done = interrupted(line, "lasts lasts lasts progress", tmp_path, status=1)
    assert "stopped before the peer confirmed" in done.stderr


@pytest.mark.parametrize("call", [lambda node: node.stats(), lambda node: node.send(b"x", 0)])
def test_a_users_call_leaves_the_node_free_wherever_it_is_interrupted(call):
    for moment in count():
        node = pnc.end_node(pnc.waveform("s4"), "a", 1e6)
        events = count()

        def interrupt(frame, event, function, events=events, moment=moment):
            if event in ("call", "c_return") and next(events) == moment:
                raise KeyboardInterrupt

        try:
            sys.setprofile(interrupt)
            call(node)
            sys.setprofile(None)
            break
        except KeyboardInterrupt:
            with ThreadPoolExecutor(1) as other:
                assert other.submit(node._block.changed.acquire, timeout=1).result()
    assert moment > 3

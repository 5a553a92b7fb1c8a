# SPDX-License-Identifier: GPL-3.0-or-later
import signal
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from processes import background, wait_until
from support import DATA, refusal, rows_of, sweep


def local_cluster(folder):
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        local_directory=str(folder),
    )


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with local_cluster(tmp_path_factory.mktemp("dask")) as cluster:
        yield cluster


@contextmanager
def endless_sweep(cluster):
    """A sweep that has finished one row, and will never finish its second."""
    line = f"gr_pnc ser --snr 0,100 --max-symbols 1e15 --scheduler {cluster.scheduler_address}"
    with background(*line.split(), stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert "snr_db" in process.stdout.readline()
        yield process


@pytest.mark.parametrize(
    "line",
    [
        "ser --constellation s4,s8 --snr 10,25 --seed 3",
        "fer --snr 8 --frames 300",
        "goodput --scheme xor --snr 9 --seconds 0.2",
    ],
)
def test_a_cluster_gives_the_same_rows(scheduler, line):
    assert sweep(line, "--scheduler", scheduler.scheduler_address) == sweep(line)
    stream = scheduler.scheduler.transition_log
    assert any(step[2] == "memory" for step in stream)


def test_ctrl_c_on_a_cluster_is_quiet(scheduler):
    with endless_sweep(scheduler) as process:
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130, errors
    assert [x for x in errors.splitlines()[2:] if not x.endswith("% done")] == [
        "gr_pnc ser: interrupted"
    ]


def test_a_scheduler_that_goes_away_is_named(tmp_path):
    with local_cluster(tmp_path) as cluster, endless_sweep(cluster) as process:
        cluster.close()
        errors = process.communicate(timeout=120)[1]
    assert process.returncode == 1, errors
    assert errors.endswith("has gone away\n")


def test_a_missing_dask_is_explained(tmp_path, monkeypatch):
    (tmp_path / "distributed.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    assert "python3-distributed" in refusal("ser --scheduler tcp://127.0.0.1:1")


@pytest.mark.parametrize("line", ["ser --trace input", "fer --constellation s4,input"])
def test_an_input_is_never_overwritten(tmp_path, line):
    with (tmp_path / "input").open("wb") as file:
        if "trace" in line:
            np.save(file, np.ones((3, 2)))
        else:
            file.write((DATA / "released" / "codebook-v1.json").read_bytes())
    before = (tmp_path / "input").read_bytes()
    assert "overwrite" in refusal(f"{line} --csv ./input", cwd=tmp_path)
    assert (tmp_path / "input").read_bytes() == before


def test_ctrl_c_keeps_the_finished_rows(tmp_path):
    table, plot = tmp_path / "out.csv", tmp_path / "out.png"
    words = ["gr_pnc", "ser", "--snr", "0,5,100", "--max-symbols", "1e12", "--csv", table]
    with background(*words, "--plot", plot, stdout=sys.stderr, stderr=subprocess.PIPE) as process:
        wait_until(lambda: table.exists() and len(table.read_text().splitlines()) == 3)
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130, errors
    assert "Traceback" not in errors
    assert [row["snr_db"] for row in rows_of(table.read_text())] == ["0", "5"]
    assert plot.exists()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Threads and clusters stay busy across points, and a cluster's workers may come and go."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import _native, sim
from gnuradio.pnc.sim import cluster as clusters
from gnuradio.pnc.sim.frame_errors import FrameTrial
from gnuradio.pnc.sim.jobs import Batch
from gnuradio.pnc.sim.sweep import ErrorCount, Tally
from gnuradio.pnc.sim.workers import open_workers
from processes import wait_until
from support import complex_normal

GAINS = complex_normal(np.random.default_rng(0), 4000).reshape(-1, 2, 1) * np.ones(52)
SWEEP = partial(sim.fer, "s4", range(6, 14), trace=GAINS, frames=5, payload=20, progress=False)


@pytest.fixture
def gate(monkeypatch):
    """Holds each of fer's tasks, in any thread of this process, until it is set."""
    opened, run = threading.Event(), FrameTrial.__call__
    opened.arrivals = []

    def held(trial, *chunk):
        opened.arrivals.append(trial)
        assert opened.wait(60)
        return run(trial, *chunk)

    monkeypatch.setattr(FrameTrial, "__call__", held)
    yield opened
    opened.set()


@pytest.fixture
def cluster(tmp_path):
    """One worker with four threads, in this process."""
    with pytest.importorskip("distributed").LocalCluster(
        n_workers=1,
        threads_per_worker=4,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    ) as local:
        yield local


@pytest.fixture
def start(gate):
    thread = ThreadPoolExecutor(1)
    yield partial(thread.submit, SWEEP)
    thread.shutdown(wait=False)  # A sweep that is stuck ends with its cluster.


def same_as_local(running):
    return running.result(60).tobytes() == SWEEP(jobs=1).tobytes()


def test_threads_run_many_points_at_once(gate, start):
    running = start(jobs=8)
    wait_until(lambda: len(gate.arrivals) == 8)
    gate.set()
    assert same_as_local(running)


def test_a_point_that_ends_at_its_errors_uses_every_thread_and_counts_in_order():
    together = threading.Barrier(6, timeout=30)

    def trial(exchanges, seed):
        together.wait()
        return Tally(exchanges, 10)

    job = ErrorCount(trial, 0, (100, 100), lambda total: total, 600, min_errors=25)
    with open_workers(6) as workers:
        assert list(workers.run([job])) == [Tally(300, 30)]


def test_a_later_failure_keeps_the_results_before_it():
    failed = threading.Event()

    def fail():
        failed.set()
        raise ValueError("the second")

    with open_workers(2) as workers:
        results = workers.run([Batch([partial(failed.wait, 30)], all), Batch([fail], all)])
        assert next(results)
        with pytest.raises(ValueError, match="the second"):
            next(results)


def test_idle_workers_go_ahead_with_later_work():
    begun = threading.Event()
    later = Batch([begun.set], len)
    with open_workers(2) as workers:
        assert next(workers.run([Batch([partial(begun.wait, 30)], all)], meanwhile=[later]))
        assert next(workers.run([later])) == 1


def test_a_late_worker_is_used_and_the_trace_is_sent_once(cluster, gate, start, monkeypatch):
    sent, submit = [], pytest.importorskip("distributed").Client.submit

    def counted(client, function, *arguments, **options):
        sent.extend(len(each) for each in arguments if isinstance(each, bytes))
        return submit(client, function, *arguments, **options)

    monkeypatch.setattr("distributed.Client.submit", counted)
    running = start(scheduler=cluster.scheduler_address)
    wait_until(lambda: len(gate.arrivals) == 4)
    cluster.scale(2)
    wait_until(lambda: len(gate.arrivals) == 8)
    assert len({id(trial.air.trace) for trial in gate.arrivals}) == 2  # One for each worker.
    gate.set()
    assert same_as_local(running)
    assert 1 < sum(sent) / pnc.trace(GAINS).gains.nbytes < 1.5


def test_a_sweep_outlives_its_only_worker_and_leaves_out_a_wrong_one(
    cluster, gate, start, monkeypatch
):
    said = []
    monkeypatch.setattr(clusters, "_say", said.append)
    running = start(scheduler=cluster)
    wait_until(lambda: len(gate.arrivals) == 4)
    (only,) = cluster.workers.values()
    cluster.sync(only.close, executor_wait=False)
    wait_until(lambda: said)
    assert "has no workers left" in said[0]
    with monkeypatch.context() as patch:
        patch.setattr(pnc, "__version__", "0.9")
        cluster.scale(2)
        wait_until(lambda: len(said) == 2)
    assert "it has gr-pnc 0.9, and the sweep needs gr-pnc " + _native.version in said[1]
    cluster.scale(3)
    gate.set()
    assert same_as_local(running) and len(said) == 2


def test_a_cluster_without_one_right_worker_is_refused(cluster, monkeypatch, tmp_path):
    monkeypatch.setattr(pnc, "__version__", "0.9")
    with pytest.raises(ValueError, match="no workers with gr-pnc"):
        SWEEP(scheduler=cluster, csv=tmp_path / "rows.csv")
    assert not (tmp_path / "rows.csv").exists()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Ping and TCP over an adaptive link between two network namespaces. It takes root and iperf3."""

import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from gnuradio import pnc
from gnuradio.pnc.sim.link_goodput import goodput_sweep
from gnuradio.pnc.sim.workers import open_workers

from .timing import report

SNR_DB, SECONDS = 25, 15
ADDRESSES = {"a": "10.77.0.1", "b": "10.77.0.2"}


class _Network(ExitStack):
    """An air that waits for nobody, and three nodes."""

    def __init__(self) -> None:
        super().__init__()
        self._name = f"pnc-bench-{os.getpid()}"
        self._processes: list[subprocess.Popen[bytes]] = []

    def start(self) -> None:
        self._folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        channel = pnc.channel_model("flat", snr_db=SNR_DB)
        self._air = self.enter_context(pnc.VirtualAir(channel, name=self._name, real_time=True))
        for node in ("relay", *ADDRESSES):
            command = f"gr_pnc node {node} --device {self._air.device(node)} --freq 2.45e9 "
            command += f"--lead-ms auto --log {node}"
            if node == "relay":
                command += " --scheme auto"
            else:
                subprocess.run(["ip", "netns", "add", f"{self._name}-{node}"], check=True)
                self.callback(subprocess.call, ["ip", "netns", "delete", f"{self._name}-{node}"])
                command = self.inside(
                    node, f"{command} --tun pnc0 --tun-address {ADDRESSES[node]}/24"
                )
            self._processes.append(self.spawn(command))
        deadline = time.monotonic() + 60
        while not all(self.latest(node).get("connected") for node in ADDRESSES):
            if time.monotonic() > deadline:
                raise SystemExit("the link did not come up")
            time.sleep(0.2)
        time.sleep(12)  # for the leads to forget the stalls of the start

    def inside(self, node: str, command: str) -> str:
        return f"ip netns exec {self._name}-{node} {command}"

    def spawn(self, command: str) -> subprocess.Popen[bytes]:
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(command.split(), cwd=self._folder, stdout=quiet, stderr=quiet)
        self.callback(process.wait)
        self.callback(process.terminate)
        return process

    def output(self, command: str) -> str:
        words = self.inside("a", command).split()
        return subprocess.run(words, capture_output=True, text=True, timeout=90).stdout

    def latest(self, node: str) -> dict[str, float]:
        log = self._folder / node
        lines = log.read_bytes()[-8000:].split(b"\n") if log.exists() else []
        return json.loads(lines[-2]) if len(lines) > 1 else {}

    def _cpu_seconds(self) -> float:
        stats = [Path(f"/proc/{each.pid}/stat").read_text().split() for each in self._processes]
        ticks = sum(int(each[13]) + int(each[14]) for each in stats)
        return time.process_time() + ticks / os.sysconf("SC_CLK_TCK")

    @contextmanager
    def watched(self, label: str) -> Iterator[None]:
        """Prints what the air and the nodes cost meanwhile, and what they missed."""
        before = {node: self.latest(node) for node in ("a", "relay", "b")}
        cpu, air, wall = self._cpu_seconds(), self._air.time, time.monotonic()
        yield
        cpu, air, wall = self._cpu_seconds() - cpu, self._air.time - air, time.monotonic() - wall
        print(
            f"  {label}: {cpu / air:.2f} CPU s and {wall / air:.2f} s of the wall for each second "
            f"of air, at a load of {os.getloadavg()[0]:.1f}"
        )
        for node, old in before.items():
            new = self.latest(node)
            keys = ("late_bursts", "skipped_slots", "overflows")
            missed = ", ".join(f"{key} {new[key] - old[key]}" for key in keys)
            print(f"    {node}: lead {new['lead_ms']:.0f} ms, {missed}", flush=True)


def _link_goodput() -> float:
    """In Mbit/s, both ways together, with hosts that are never late."""
    sweep = goodput_sweep([SNR_DB], scheme=["auto"])
    with open_workers(1) as workers:
        return float(next(sweep.rows(workers))["goodput_bps"]) / 1e6


def run() -> None:
    print(f"An adaptive link at {SNR_DB} dB and 1 Msps between two network namespaces")
    with _Network() as network:
        network.start()
        network.spawn(network.inside("b", f"iperf3 --server --bind {ADDRESSES['b']}"))
        with network.watched("idle"):
            pings = network.output(f"ping -c 30 -i 0.2 {ADDRESSES['b']}")
        times = sorted(float(each) for each in re.findall(r"time=([\d.]+)", pings))
        median = times[len(times) // 2]
        print(f"  {len(times)} of 30 pings: {times[0]:g} to {times[-1]:g} ms, median {median:g}")
        with network.watched("loaded"):
            options = f"--bidir --time {SECONDS} --omit 5 --congestion cubic --json"
            tcp = network.output(f"iperf3 -c {ADDRESSES['b']} {options}")
    totals = json.loads(tcp)["end"]
    ways = [
        totals[x]["bits_per_second"] / 1e6 for x in ("sum_received", "sum_received_bidir_reverse")
    ]
    goodput = _link_goodput()
    print(f"  TCP carries {ways[0]:.2f} + {ways[1]:.2f} Mbit/s, and the link {goodput:.2f}")
    report("100 ms over the median ping", 100 / median, 1)
    report("TCP's share of the link's goodput", sum(ways) / goodput, 0.7)

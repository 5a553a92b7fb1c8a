# SPDX-License-Identifier: GPL-3.0-or-later
"""An adaptive link between two network namespaces. It takes root."""

import json
import math
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import count
from pathlib import Path
from statistics import median

from .processes import running

SNR_DB = 25
ADDRESSES = {"a": "10.77.0.1", "b": "10.77.0.2"}
_PINGS = 25
_numbers = count()


class Network(ExitStack):
    """An air that waits for nobody and three nodes, each a process in the given environment."""

    def __init__(self, environment: dict[str, str] | None = None) -> None:
        super().__init__()
        self._name, self._environment = f"pnc-bench-{os.getpid()}-{next(_numbers)}", environment
        self._processes: list[subprocess.Popen[bytes]] = []
        self.cpu_share = 0.0  # CPU seconds for each second of air, when it was last watched

    def start(self, settle_s: float) -> None:
        """Once the link is up, it gives the leads so long to come down."""
        self._folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        air = f"gr_pnc air --name {self._name} --real-time --channel flat --snr {SNR_DB}"
        self._processes.append(self.spawn(air))
        for node in ("relay", *ADDRESSES):
            device = f"type=soapy,driver=pnc,serial={node},air={self._name}"
            command = f"gr_pnc node {node} --device {device} --freq 2.45e9 "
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
        time.sleep(settle_s)

    def inside(self, node: str, command: str) -> str:
        return f"ip netns exec {self._name}-{node} {command}"

    def spawn(self, command: str) -> subprocess.Popen[bytes]:
        return self.enter_context(running(command, cwd=self._folder, env=self._environment))

    def output(self, command: str) -> str:
        words = self.inside("a", command).split()
        return subprocess.run(words, capture_output=True, text=True, timeout=90).stdout

    def ping(self) -> float:
        """The median in ms, in which a lost ping counts as endless."""
        output = self.output(f"ping -c {_PINGS} -i 0.2 {ADDRESSES['b']}")
        times = sorted(float(each) for each in re.findall(r"time=([\d.]+)", output))
        times += [math.inf] * (_PINGS - len(times))
        print(f"  {_PINGS} pings: {times[0]:g} to {times[-1]:g} ms, median {median(times):g}")
        return median(times)

    def latest(self, node: str) -> dict[str, float]:
        log = self._folder / node
        lines = log.read_bytes()[-8000:].split(b"\n") if log.exists() else []
        return json.loads(lines[-2]) if len(lines) > 1 else {}

    def _cpu_seconds(self) -> float:
        stats = [Path(f"/proc/{each.pid}/stat").read_text().split() for each in self._processes]
        ticks = sum(int(each[13]) + int(each[14]) for each in stats)
        return ticks / os.sysconf("SC_CLK_TCK")

    @contextmanager
    def watched(self, label: str) -> Iterator[None]:
        """Prints what the air and the nodes cost meanwhile, and what they missed."""
        before = {node: self.latest(node) for node in ("a", "relay", "b")}
        cpu, wall = self._cpu_seconds(), time.monotonic()
        yield
        self.cpu_share = (self._cpu_seconds() - cpu) / (time.monotonic() - wall)
        load = os.getloadavg()[0]
        print(f"  {label}: {self.cpu_share:.2f} CPU s for each second, at a load of {load:.1f}")
        for node, old in before.items():
            new = self.latest(node)
            keys = ("late_bursts", "skipped_slots", "overflows")
            missed = ", ".join(f"{key} {new[key] - old[key]}" for key in keys)
            print(f"    {node}: lead {new['lead_ms']:.0f} ms, {missed}", flush=True)

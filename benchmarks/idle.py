# SPDX-License-Identifier: GPL-3.0-or-later
"""What an idle adaptive link costs and how fast it answers a ping, beside release 1.1.0.

Run by name only. It takes root, and gets the release as the benchmark "released" does.
"""

from statistics import median

from .namespaces import SNR_DB, Network
from .released import Environment, released_environment
from .timing import report

RUNS = 5
# The release remembers the stalls of its start for 10 s.
SETTLE_S, RELEASED_SETTLE_S = 3, 12


def measure(label: str, environment: Environment | None, settle_s: float) -> tuple[float, float]:
    """The CPU seconds for each second of air and the median ping, of a link that starts anew."""
    with Network(environment) as network:
        network.start(settle_s)
        with network.watched(label):
            ping_ms = network.ping()
    return network.cpu_share, ping_ms


def run() -> None:
    released = released_environment()
    print(f"An idle adaptive link at {SNR_DB} dB and 1 Msps: the air and three node processes")
    ours, theirs = [], []
    for number in range(1, RUNS + 1):
        ours.append(measure(f"run {number}", None, SETTLE_S))
        if number % 2 == 0:
            theirs.append(measure("1.1.0", released, RELEASED_SETTLE_S))
    (cpu, pings), (released_cpu, _) = zip(*ours), zip(*theirs)
    report("CPU time / that of 1.1.0", median(cpu) / median(released_cpu))
    report("the longest of the median pings, ms", max(pings))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever happens to a link, it delivers nothing wrong, and soon flows again.

PNC_CASES=2000 runs more cases, and PNC_SOAK_S=3600 makes the long run an hour of air time.
"""

import os
import random
from pathlib import Path

import pytest
from gnuradio.pnc import sim

NODES = ("a", "b", "relay")
SCHEMES = [
    *({"scheme": x, "adapt": False} for x in ("pnc", "xor", "routing")),
    *({"scheme": x, "adapt": True} for x in ("auto", "auto", "xor", "routing")),
]


def disturb(link, rng):
    """Gives the link one fault, and returns once that is over."""
    node = rng.choice(NODES)
    kind = rng.choice(["restart", "step", "step", "outage", "deaf", "mute", "overflow", "scheme"])
    if kind == "restart":
        link.restart(node)
    elif kind == "step":
        link.inject(f"step:{node}:{rng.choice([-1, 1]) * 10 ** rng.uniform(-4, 2.5):.6f}")
    elif kind == "overflow":
        link.inject(rng.choice([f"overflow:{node}", f"late:{node}", f"rx-loss:{node}:777"]))
    elif kind == "scheme":
        link.set(**rng.choice(SCHEMES))
    else:
        seconds = round(10 ** rng.uniform(-1.5, 0.3), 3)
        if kind == "outage":
            link.inject(f"fade:{seconds}")
        else:
            hook = {"deaf": "on_receive", "mute": "on_send"}[kind]
            setattr(getattr(link, node), hook, lambda samples: 0 * samples)
        return node, seconds
    return node, 0


class Traffic:
    """Numbered PDUs both ways. They may go missing only when a session ends."""

    def __init__(self, link, rng):
        self.link, self.size = link, rng.choice([20, 300, 2000])
        self.sent, self.due, self.excused, self.sessions = [0, 0], [0, 0], [0, 0], None

    def pdu(self, side, number):
        return number.to_bytes(4, "big") + random.Random(2 * number + side).randbytes(self.size)

    def run(self, seconds):
        ends = (self.link.a, self.link.b)
        for _ in range(int(seconds / 0.032) + 1):
            for side, end in enumerate(ends):
                if end.stats()["backlog"] < 2 * self.size:
                    end.send(self.pdu(side, self.sent[side]))
                    self.sent[side] += 1
            self.link.run(0.032)
            if self.sessions != (now := [(end.station, end.stats()["restarts"]) for end in ends]):
                self.sessions, self.excused = now, list(self.sent)
            for side, end in enumerate(ends[::-1]):
                for pdu in end.receive():
                    number = int.from_bytes(pdu[:4], "big")
                    assert pdu == self.pdu(side, number)
                    assert self.due[side] <= number <= max(self.due[side], self.excused[side])
                    self.due[side] = number + 1

    def suffer(self, rng):
        """Some faults in a row. Then PDUs that are sent after the last must arrive within 2 s."""
        for _ in range(rng.randint(1, 4)):
            self.run(rng.uniform(0, 0.3))
            node, seconds = disturb(self.link, rng)
            self.run(seconds)
            getattr(self.link, node).on_receive = getattr(self.link, node).on_send = None
        over = self.link.time - 0.032
        self.run(0.5)  # for what was on its way already
        before = list(self.due)
        while not all(now > then for now, then in zip(self.due, before)):
            assert self.link.time < over + 2, [getattr(self.link, x).stats() for x in NODES]
            self.run(0)


def start(seed):
    rng = random.Random(seed)
    options = {"payload": rng.choice([200, 600]), "lead_ms": rng.choice([40, 40, "auto"])}
    link = sim.Loopback(seed=seed, snr_db=rng.choice([15, 25]), **options, **rng.choice(SCHEMES))
    traffic = Traffic(link, rng)
    traffic.run(rng.uniform(0, 0.6))
    return traffic, rng


@pytest.mark.parametrize("seed", range(int(os.environ.get("PNC_CASES", 16))))
def test_a_few_faults(seed):
    traffic, rng = start(seed)
    traffic.suffer(rng)


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


@pytest.mark.timeout(7200)
def test_a_long_run_keeps_its_memory():
    seconds, sizes = float(os.environ.get("PNC_SOAK_S", 12)), []
    traffic, rng = start(-1 % 2**32)
    for part in range(1, 5):
        while traffic.link.time < seconds * part / 4:
            traffic.suffer(rng)
        sizes.append(resident_mb())
    print(f"{traffic.link.time:.0f} s, {traffic.due} PDUs; MB after each quarter: {sizes}")
    assert sizes[-1] < sizes[1] + 25  # The radios' rings, of 8 MB each, may still be filling.

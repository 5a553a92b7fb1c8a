# SPDX-License-Identifier: GPL-3.0-or-later
"""Beacons and control bytes are read back, and no bytes can crash their readers."""

import random
from dataclasses import replace

import pytest
from gnuradio import pnc
from gnuradio.pnc.link.encodings import AdaptiveEncoding, FixedEncoding, parse_beacon
from gnuradio.pnc.link.grants import Beacon, Feedback, Grant, Status
from gnuradio.pnc.link.layouts import Layouts, coding_numbered
from gnuradio.pnc.link.schedule import Plan
from gnuradio.pnc.link.settings import NodeSettings

LAYOUTS = Layouts(pnc.waveform("s4"), 1e6)


def fixed(**settings):
    encoding = FixedEncoding(LAYOUTS, Plan.of(NodeSettings(**settings)))
    cycle = encoding.schedule.length
    heard = Feedback(5, -2.25, bytes(range(12)), 1.5)
    return encoding, Beacon(9, 7 * cycle, 3e-3 * cycle, (heard, None))


def adaptive(count):
    sizes = tuple(LAYOUTS.own.capacity(300, coding_numbered(each)) for each in (12, 33))
    grant = Grant(7, 5000, LAYOUTS.uplink_length(300), "separate", (12, 33), sizes, (0, 6))
    grants = tuple(replace(grant, number=7 + n) for n in range(count))
    return AdaptiveEncoding(LAYOUTS), Beacon(
        9, 100, 1.25**4, (Feedback(3, -2.25, bytes(9)), None), grants
    )


CASES = [
    fixed(frame_version=1),
    fixed(),
    fixed(scheme="routing", fec="ldpc"),
    *map(adaptive, range(5)),
]


@pytest.mark.parametrize(("encoding", "beacon"), CASES)
def test_a_beacon_is_read_back(encoding, beacon):
    read_as, read = parse_beacon(encoding.pack_beacon(beacon), LAYOUTS)
    assert read_as == encoding and read.lead_ms == pytest.approx(beacon.lead_ms)
    assert replace(read, lead_ms=0) == replace(beacon, lead_ms=0)


@pytest.mark.parametrize(("encoding", "beacon"), CASES)
def test_a_damaged_beacon_is_refused_or_means_what_it_says(encoding, beacon):
    rng, taken = random.Random(1), 0
    for _ in range(300):
        data = bytearray(encoding.pack_beacon(beacon))
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.randrange(256)
        if parsed := parse_beacon(bytes(data), LAYOUTS):
            taken += 1
            again = parse_beacon(parsed[0].pack_beacon(parsed[1]), LAYOUTS)
            assert again[0] == parsed[0] and again[1].grants == parsed[1].grants
            assert again[1].time == parsed[1].time
    assert 150 < taken < 300, "the damage must reach both the checks and what lies behind them"


def test_bytes_of_any_length_are_a_beacon_or_none():
    lengths = [n for n in range(128) if parse_beacon(bytes([3]).ljust(n, b"\0"), LAYOUTS)]
    assert lengths == [34, 44, 54, 64, 74]


@pytest.mark.parametrize("demand", [0, 33, 1500, 100_000])
def test_a_status_rounds_up(demand):
    encoding = AdaptiveEncoding(LAYOUTS)
    control = encoding.pack_control(bytes(range(9)), Status(True, demand, 40, 12.3, (9, 2)))
    for_partner, status = encoding.parse_control(control)
    assert demand <= status.demand <= 1.3 * max(demand, 32) + 1 and 40 <= status.lead_ms < 50
    assert (for_partner, status.locked, status.failures) == (bytes(range(9)), True, (1, 2))
    assert status.snr_db == pytest.approx(12.3, abs=0.2)

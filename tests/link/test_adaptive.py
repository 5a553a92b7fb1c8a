# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive link, as three stations on a simulated air."""

import random
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc.air import AirSettings
from gnuradio.pnc.link.adaptive import end_node as follower
from gnuradio.pnc.link.adaptive import rates
from gnuradio.pnc.link.adaptive.grants import Grant, GrantBeacon, Heard, Status, parse_grant_beacon
from gnuradio.pnc.link.beacon import parse_beacon
from gnuradio.pnc.link.settings import NodeSettings
from gnuradio.pnc.radio.virtual_air import make_air
from gnuradio.pnc.sim.exchange import exchange_files
from gnuradio.pnc.sim.full_load import FullLoad
from hypothesis import Phase, given, settings
from hypothesis import strategies as st


def loaded(scheme, snr_db, relay="auto", seed=1, senders="ab"):
    """It raises an error if a PDU arrives wrong, twice or out of order, or if a node hangs."""
    air = make_air("", pnc.channel_model(snr_db=snr_db), 1e6, 0, seed)
    chosen = NodeSettings(scheme=scheme, relay=relay, adapt=True)
    return FullLoad(pnc.waveform("s4"), chosen, air, seed, senders)


def steady(link, seconds=0.8):
    with link:
        link.run(0.8)
        return link.run(seconds)


def test_the_information_of_qpsk_is_that_of_a_binary_channel():
    """Half a bit at 0.19 dB is the textbook limit of rate 1/2."""
    assert rates.information(2, np.array([0.187])) == pytest.approx(0.5, abs=0.002)
    assert rates.information(8, np.array([44.0])) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("scheme", "snr_db", "bits_a_cell", "strategy"),
    [
        ("routing", 10, 1.33, "routing"),
        ("xor", 10, 1.78, "xor"),
        ("auto", 10, 2.05, "separate"),
        ("auto", 25, 5.33, "amplify"),
    ],
)
def test_each_scheme_finds_its_rate(scheme, snr_db, bits_a_cell, strategy):
    link = loaded(scheme, snr_db)
    assert sum(steady(link)) > 0.7 * bits_a_cell * 0.6e6
    assert link.strategies.most_common(1)[0][0] == strategy
    assert {node.stats()["strategy"] for node in link.nodes} == {strategy}


def test_denoise_adapts_over_the_built_in_codebooks():
    link = loaded("pnc", 21, relay="denoise")
    assert sum(steady(link)) > 0.6 * 3.0 * 0.6e6  # S4 could carry 1.67 bits a cell at most.
    stats = link.relay.stats()
    assert stats["rate_a"].startswith("16qam") and stats["denoised"] and not stats["separated"]


def test_an_idle_direction_gives_its_time_to_the_other():
    busy, idle = steady(loaded("auto", 10, senders="a"))
    assert idle == 0 and busy > 1.7 * steady(loaded("routing", 10))[0]


def test_a_file_crosses_at_2_db(tmp_path):
    path = tmp_path / "data"
    path.write_bytes(random.Random(0).randbytes(10_000))
    channel = pnc.channel_model(snr_db=2)
    exchange_files(
        (path, path),
        tmp_path,
        NodeSettings(scheme="auto"),
        AirSettings.of_model(channel),
        timeout=3,
    )
    assert (tmp_path / "at_a" / "data").read_bytes() == path.read_bytes()


def test_goodput_follows_a_step_of_the_snr():
    with loaded("auto", 25) as link:
        link.run(0.8)
        for snr_db, bits_a_cell in ((10, 2.05), (25, 5.33)):
            link.air.set_snr_db(snr_db)
            link.run(1)
            assert sum(link.run(0.5)) > 0.8 * 0.88 * bits_a_cell * 0.6e6  # Overhead takes 12 %.


@settings(max_examples=3, derandomize=True, database=None, deadline=None, phases=[Phase.generate])
@given(
    seed=st.integers(0, 1 << 30),
    loss=st.floats(0.1, 0.4),
    changes=st.lists(
        st.tuples(st.sampled_from(["auto", "pnc", "xor", "routing"]), st.integers(3, 28)),
        min_size=5,
        max_size=5,
    ),
)
def test_changes_of_rate_and_scheme_with_lost_beacons_harm_no_data(seed, loss, changes):
    rng = random.Random(seed)

    def lossy(data):
        """By their contents, so that the nodes' threads cannot change the draws."""
        lost = random.Random(data + bytes([salt])).random() < loss
        return None if lost else parse_grant_beacon(data)

    with pytest.MonkeyPatch.context() as patch, loaded("auto", 20, seed=seed) as link:
        link.run(0.5)
        salt = rng.randrange(256)
        patch.setattr(follower, "parse_grant_beacon", lossy)
        for scheme, snr_db in changes:
            link.relay.set_scheme(scheme)
            link.air.set_snr_db(snr_db)
            link.run(0.3)
        patch.undo()
        link.air.set_snr_db(20)
        assert min(link.run(1.5)) > 0
    assert sum(node.stats()["retransmissions"] for node in link.nodes) > 0
    assert [node.stats()["restarts"] for node in link.nodes] == [0, 0]


def test_the_relay_changes_between_fixed_and_adaptive_slots():
    with loaded("pnc", 25, senders="") as link:
        for adapt in (True, False, True):
            link.relay.set_adapt(adapt)
            link.run(1.2)
            assert all(node.stats()["connected"] for node in link.nodes)
            assert all(("strategy" in node.stats()) == adapt for node in link.nodes)


def test_an_adaptive_link_refuses_frame_version_1():
    with pytest.raises(ValueError, match="needs frame version 2"):
        pnc.relay_node("s4", 1e6, scheme="auto", frame_version=1)


def test_a_beacon_is_read_back_and_is_never_taken_for_a_fixed_one():
    grant = Grant(7, 5000, 300, "separate", (12, 33), (0, 6), 0, False)
    for count in range(5):
        grants = tuple(replace(grant, number=7 + n) for n in range(count))
        beacon = GrantBeacon(9, 100, 1.25**4, (Heard(3, -2.25, bytes(9)), None), grants)
        assert parse_grant_beacon(beacon.pack()) == beacon
        assert parse_beacon(beacon.pack()) is None


@settings(max_examples=300, derandomize=True, database=None)
@given(st.integers(0, 4).flatmap(lambda n: st.binary(min_size=33 + 10 * n, max_size=33 + 10 * n)))
def test_any_bytes_are_a_beacon_or_none(rest):
    beacon = parse_grant_beacon(b"\3" + rest)
    assert beacon is None or parse_grant_beacon(beacon.pack()).grants == beacon.grants


@pytest.mark.parametrize("demand", [0, 33, 1500, 100_000])
def test_a_status_rounds_up(demand):
    status = Status.parse(Status(True, demand, 40, 12.3, (9, 2)).pack())
    assert demand <= status.demand <= 1.3 * max(demand, 32) + 1 and 40 <= status.lead_ms < 50
    assert (status.locked, status.failures) == (True, (1, 2))
    assert status.snr_db == pytest.approx(12.3, abs=0.2)

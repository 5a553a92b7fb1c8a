# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive link, as three stations on a simulated air."""

import random

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import sim
from gnuradio.pnc.link import mcs


def adaptive(scheme, snr_db, **options):
    return sim.Loopback(scheme=scheme, adapt=True, snr_db=snr_db, seed=1, **options)


def steady(link, senders="ab"):
    link.goodput(0.8, senders)
    return link.goodput(0.8, senders)


def test_the_information_of_qpsk_is_that_of_a_binary_channel():
    """Half a bit at 0.19 dB is the textbook limit of rate 1/2."""
    assert mcs.information(2, np.array([0.187])) == pytest.approx(0.5, abs=0.002)
    assert mcs.information(8, np.array([44.0])) == pytest.approx(1, abs=1e-3)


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
    link = adaptive(scheme, snr_db)
    assert sum(steady(link)) > 0.7 * bits_a_cell * 0.6e6
    assert {node.stats()["strategy"] for node in (link.relay, link.a, link.b)} == {strategy}


def test_denoise_adapts_over_the_built_in_codebooks():
    link = adaptive("pnc", 21, relay="denoise")
    assert sum(steady(link)) > 0.6 * 3.0 * 0.6e6  # S4 could carry 1.67 bits a cell at most.
    stats = link.relay.stats()
    assert stats["rate_a"].startswith("16qam") and stats["denoised"] and not stats["separated"]


def test_an_idle_direction_gives_its_time_to_the_other():
    busy, idle = steady(adaptive("auto", 10), "a")
    assert idle == 0 and busy > 1.7 * steady(adaptive("routing", 10))[0]


def test_data_crosses_at_2_db():
    link, data = adaptive("auto", 2), random.Random(0).randbytes(10_000)
    link.a.send(data)
    link.b.send(data)
    link.run(3)
    assert link.a.receive() == link.b.receive() == [data]


def test_goodput_follows_a_step_of_the_snr():
    link = adaptive("auto", 25)
    link.goodput(0.8)
    for snr_db, bits_a_cell in ((10, 2.05), (25, 5.33)):
        link.set(snr_db=snr_db)
        link.goodput(1)
        assert sum(link.goodput(0.5)) > 0.8 * 0.88 * bits_a_cell * 0.6e6  # Overhead takes 12 %.


@pytest.mark.parametrize("loss", [0.1, 0.4])
def test_changes_of_rate_and_scheme_with_lost_broadcasts_harm_no_data(loss):
    link, rng = adaptive("auto", 20), random.Random(loss)
    link.goodput(0.5)
    link.relay.on_send = lambda burst: burst * (rng.random() > loss)
    for _ in range(5):
        link.set(scheme=rng.choice(["auto", "pnc", "xor", "routing"]), snr_db=rng.randint(3, 28))
        link.goodput(0.3)
    link.relay.on_send = None
    link.set(snr_db=20)
    assert min(link.goodput(1.5)) > 50e3
    assert link.a.stats()["retransmissions"] + link.b.stats()["retransmissions"] > 0
    assert link.a.stats()["restarts"] == link.b.stats()["restarts"] == 0


def test_the_relay_changes_between_fixed_and_adaptive_slots():
    link = adaptive("pnc", 25)
    for adapt in (True, False, True):
        link.set(adapt=adapt)
        link.run(1.2)
        for node in (link.a, link.b):
            assert node.stats()["connected"] and ("strategy" in node.stats()) == adapt


def test_an_adaptive_link_refuses_frame_version_1():
    with pytest.raises(ValueError, match="needs frame version 2"):
        pnc.relay_node("s4", 1e6, scheme="auto", frame_version=1)

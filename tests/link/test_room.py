# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive link under what a room does to it. `./run bench room` has the long runs."""

import numpy as np
import pytest
from gnuradio.pnc import sim
from gnuradio.pnc.link.planning.channels import Channels

QUIET = 2.95e6  # bit/s of auto on flat links at 25 dB


def settled(seconds=2, on_send=None, **options):
    link = sim.Loopback(**{"scheme": "auto", "adapt": True, "seed": 1} | options)
    link.relay.on_send = on_send
    link.goodput(1)
    return link.goodput(seconds)


@pytest.mark.parametrize(
    ("share", "level_db", "least"),
    [(0.05, -10, 0.55), (0.05, 0, 0.55), (0.05, 10, 0.55), (0.2, 0, 0.2)],
)
def test_packets_leave_most_of_the_goodput(share, level_db, least):
    runs = [settled(5, interference=share, interference_db=level_db, seed=x) for x in (1, 2, 3)]
    assert np.sum(runs) / 3 > least * QUIET


def test_more_signal_is_not_less_data():
    weak, strong, ample = (sum(settled(radios=["b200"] * 3, snr_db=x)) for x in (25, 35, 45))
    assert ample >= strong > weak > 0.9 * QUIET


def test_an_echo_on_the_broadcasts_alone_is_reported():
    def echo(burst):
        return np.convolve(burst, [0.72, 0, 0, 0.69j])[: len(burst)]

    auto, xor = (sum(settled(on_send=echo, scheme=x, snr_db=22)) for x in ("auto", "xor"))
    assert auto > 0.95 * xor > 1.7e6


def test_neither_direction_gets_less_than_under_routing():
    auto, routing = (
        settled(3, scheme=x, link_gains_db=(0, 0, 0, -22)) for x in ("auto", "routing")
    )
    assert all(ours >= theirs > 300e3 for ours, theirs in zip(auto, routing))


def test_one_lost_beacon_costs_no_slot():
    sent = []
    for lost in (None, 3):
        link, bursts = sim.Loopback(scheme="auto", seed=1), []
        link.goodput(1.5)
        link.relay.on_send = lambda x, n=bursts, lost=lost: x * (n.append(1) or len(n) != lost)
        link.goodput(0.6)
        sent.append([link.relay.stats()[f"frames_{node}"] for node in "ab"])
    assert sent[0] == sent[1]


def test_results_overrule_a_forecast_that_is_wrong(monkeypatch):
    """The relay takes every link to be 7 dB better than it is, and later learns the truth."""
    link, error_db = sim.Loopback(scheme="auto", snr_db=18, seed=1), [7]
    for name in ("up", "down"):
        true = getattr(Channels, name)
        monkeypatch.setattr(Channels, name, lambda *x, true=true: true(*x) + error_db[0])
    link.goodput(1.7)  # Locking takes 0.4 s, and a plan needs 0.3 s to bear fruit.
    lost = [node.stats()["crc_failures"] for node in (link.relay, link.a, link.b)]
    link.goodput(0.5)
    assert [node.stats()["crc_failures"] for node in (link.relay, link.a, link.b)] == lost
    link.goodput(1.9)
    assert sum(link.goodput(2)) > 1.45e6
    error_db[0] = 0
    link.goodput(3.5)
    assert sum(link.goodput(1)) > 1.7e6

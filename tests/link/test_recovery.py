# SPDX-License-Identifier: GPL-3.0-or-later
"""Fixed and adaptive links have the same safeguards."""

import pytest
from gnuradio.pnc import sim

pytestmark = pytest.mark.parametrize("scheme", ["pnc", "auto"])


def silence(samples):
    return 0 * samples


def until(link, condition, most):
    """The air time that it takes."""
    start = link.time
    while not condition():
        assert link.time < start + most
        link.run(0.004)
    return link.time - start


def step_clock(node, seconds):
    """As a radio does on which nothing undoes the step."""
    hear, ticks = node.station.hear, round(seconds * 1e6)
    node.station.hear = lambda tick, samples: [
        type(burst)(burst.tick - ticks, burst.samples) for burst in hear(tick + ticks, samples)
    ]


def lose_one_pdu(link):
    sent = link.a.stats()["frames_sent"]
    link.a.send(b"lost once")
    link.a.on_send = lambda burst: burst * (link.a.stats()["frames_sent"] == sent)
    until(link, lambda: link.a.stats()["frames_sent"] > sent, 1)
    link.a.on_send = None


@pytest.mark.parametrize("node", ["a", "relay"])
@pytest.mark.parametrize("seconds", [-30, -0.3, 0.3, 30])
def test_a_step_of_the_clock_among_the_first_frames(scheme, node, seconds):
    link = sim.Loopback(scheme=scheme, snr_db=20, seed=1)
    while not link.goodput(0.01)[0]:
        assert link.time < 2
    step_clock(getattr(link, node), seconds)
    link.goodput(1.5)
    assert min(link.goodput(0.5)) > {"pnc": 200e3, "auto": 800e3}[scheme]


def test_a_lost_last_pdu_is_repeated_after_a_step_back(scheme):
    link = sim.Loopback(scheme=scheme, snr_db=20, seed=1)
    link.run(1)
    lose_one_pdu(link)
    step_clock(link.a, -600)
    assert until(link, link.b.receive, 2) < 1.3


@pytest.mark.parametrize("cut", ["a.on_send a.on_receive", "a.on_send", "b.on_send"])
def test_an_outage_is_not_taken_for_the_round_trip(scheme, cut):
    delays = []
    for outage in (0, 3):
        link = sim.Loopback(scheme=scheme, snr_db=20, seed=1, payload=300, samp_rate=5e5)
        link.run(1)
        link.a.send(b"first")
        until(link, link.b.receive, 1)
        for hook in (silence, None):
            for each in cut.split():
                setattr(getattr(link, each[0]), each[2:], hook)
            link.run(outage if hook else 1.5)
        lose_one_pdu(link)
        delays.append(until(link, link.b.receive, 8))
    assert delays[0] < 0.5 and delays[1] < delays[0] + 0.5


def test_a_node_that_is_not_heard_ranges_again(scheme):
    link = sim.Loopback(scheme=scheme, snr_db=15, seed=1)
    link.goodput(1)
    link.a.on_send = silence
    link.goodput(1.5)
    assert (link.a.stats()["state"], link.relay.stats()["state"]) == ("ranging", "hears b")
    link.a.on_send = None
    until(link, lambda: link.a.stats()["state"] == "locked", 1)


def test_a_restarted_node_does_not_take_its_old_self_for_a_rival(scheme):
    link = sim.Loopback(scheme=scheme, seed=1)
    link.goodput(1)
    link.restart("a")
    link.goodput(1.5)
    assert link.a.stats()["problem"] == "" and min(link.goodput(0.5)) > 200e3

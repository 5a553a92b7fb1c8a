# SPDX-License-Identifier: GPL-3.0-or-later
from statistics import median

import pytest
from gnuradio import pnc
from gnuradio.pnc import sim
from gnuradio.pnc.link.lead import FIRST_MS, LEAST_MS, MOST_MS, LeadFinder


def leads(needed_ms, seconds, sending=True, skipping=False):
    """A burst every 10 ms, which is late if its lead is below needed_ms(time)."""
    finder, late, found = LeadFinder(), 0, []
    for n in range(100 * seconds):
        found.append(finder.update(n / 100, n * sending, late, n * skipping))
        late += found[-1] < needed_ms(n / 100)
    return found, late


def test_a_quick_host_reaches_the_least_lead_in_two_seconds():
    found, _ = leads(lambda _: 0, 3)
    assert found[0] == FIRST_MS and set(found[210:]) == {LEAST_MS}


@pytest.mark.parametrize("needed", [12, 30, 100])
def test_it_stays_just_above_what_the_host_needs_and_seldom_tries_less(needed):
    found, late = leads(lambda _: needed, 60)
    assert sorted(found)[3000] < 1.5 * needed and late < 0.01 * len(found)


def test_one_stall_doubles_it_once():
    found, _ = leads(lambda time: 1000 * (3 < time < 3.08), 5)
    assert max(found[300:]) == 2 * LEAST_MS


@pytest.mark.parametrize("length", [0.02, 0.08, 0.3, 1])
def test_a_lone_stall_is_forgotten_within_a_second_and_so_is_the_next(length):
    found, _ = leads(lambda time: 1000 * (3 < time % 8 < 3 + length), 16)
    over = round(100 * (4.05 + length))
    assert max(found[300:over]) > LEAST_MS < max(found[1100:])
    assert set(found[over:1100]) == set(found[800 + over :]) == {LEAST_MS}


def test_stalls_that_recur_keep_it_up_until_they_have_ended():
    found, late = leads(lambda time: 30 * (3 < time < 20 and time % 1 < 0.02), 35)
    assert min(found[500:2000]) > 1.3 * LEAST_MS and sorted(found[1000:2000])[200] >= 30
    assert late < 16 and found[-1] == LEAST_MS


def test_a_link_has_its_short_delay_again_a_second_after_late_bursts():
    def delay():
        link.a.send(b"ping")
        start = link.time
        while not link.b.receive() and link.time < start + 1:
            link.run(0.002)
        return link.time - start

    with sim.Loopback(scheme="auto", lead_ms="auto") as link:
        link.run(3)
        before = max(delay() for _ in range(3))
        for node in ("a", "b", "relay") * 3:
            link.inject(f"late:{node}")
        link.run(0.15)
        assert link.a.stats()["lead_ms"] == link.relay.stats()["lead_ms"] == 2 * LEAST_MS
        link.run(0.85)
        assert {x.stats()["lead_ms"] for x in (link.a, link.b, link.relay)} == {LEAST_MS}
        assert delay() < 1.25 * before < 0.1


def test_it_is_bounded_and_shrinks_only_on_evidence():
    assert max(leads(lambda _: 1000, 5)[0]) == MOST_MS
    assert set(leads(lambda _: 0, 2, sending=False)[0]) == {FIRST_MS}
    assert set(leads(lambda _: 0, 2, skipping=True)[0]) == {FIRST_MS}


def test_it_grows_with_the_bursts_and_shrinks_after_them():
    finder, found = LeadFinder(), []
    for n in range(900):
        finder.make_room(n / 100, 40 if 300 <= n < 500 else 2)
        found.append(finder.update(n / 100, n, 0, 0))
    assert found[299] == found[-1] == LEAST_MS and set(found[300:590]) == {30}


def test_the_blocks_take_auto_and_no_other_word():
    node = pnc.end_node("s4", "a", 1e6, lead_ms="Auto")
    assert node.stats()["lead_ms"] == FIRST_MS
    node.set_lead_ms(25)
    assert node.stats()["lead_ms"] == 25
    with pytest.raises(ValueError, match="a number or 'auto', not 'soon'"):
        node.set_lead_ms("soon")


def test_an_idle_link_has_few_cycles_and_a_short_round_trip_and_wakes_for_a_load():
    with sim.Loopback(scheme="auto", lead_ms=LEAST_MS) as link:
        link.run(1.5)
        beacons, trips = [], []
        link.a.observe(beacons.append)
        began = link.time
        for n in range(7):
            start = link.time
            for sender, receiver in ((link.a, link.b), (link.b, link.a)):
                sender.send(bytes(85))
                while not receiver.receive() and link.time < start + 1:
                    link.run(0.004)
            trips.append(link.time - start)
            link.run(0.005 * n)
        assert len(beacons) < 30 * (link.time - began) and median(trips) < 0.1
        link.goodput(0.3)
        assert sum(link.goodput(0.2)) > 2e6

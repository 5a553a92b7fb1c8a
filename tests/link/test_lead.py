# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import pnc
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


def test_one_stall_doubles_it_once_and_is_forgotten():
    found, _ = leads(lambda time: 1000 * (3 < time < 3.08), 15)
    assert max(found[300:]) == 2 * LEAST_MS
    assert min(found[310:1290]) > LEAST_MS == found[-1]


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

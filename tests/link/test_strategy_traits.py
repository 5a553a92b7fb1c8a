# SPDX-License-Identifier: GPL-3.0-or-later
"""What the strategies say of themselves fits the fields that carry it."""

import pytest
from gnuradio.pnc import _native
from gnuradio.pnc.host.monitor import status_line


@pytest.mark.parametrize("trait", ["mode", "kind", "number"])
def test_no_two_strategies_share(trait):
    values = [getattr(each, trait) for each in _native.strategies]
    assert len(set(values)) == len(values)


def test_an_adaptive_grant_can_name_every_strategy():
    assert len(_native.strategies) <= 5  # Its three bits also stand for ranging, routing and xor.


@pytest.mark.parametrize("traits", _native.strategies, ids=lambda traits: traits.mode)
def test_a_strategy_fits_the_header_and_the_beacon_and_is_shown(traits):
    assert 1 <= traits.number <= 7
    assert 0 <= traits.room <= 3
    report = {"node": "relay", "state": "locked", "drops": {}, traits.kind: 7}
    assert status_line(report) == f"relay: locked, {traits.kind} 7"

# SPDX-License-Identifier: GPL-3.0-or-later
"""Nodes that do not fit together say how."""

import pytest
from gnuradio import pnc
from gnuradio.pnc.host.monitor import status_line
from lockstep import Lockstep
from worlds import advance, private_air


def air(snr_db=25):
    return private_air(channel="multipath", snr_db=snr_db)


@pytest.mark.parametrize("sizes", [(64, 8), (64, 17), (64, 32), (32, 8), (128, 16), (512, 40)])
def test_other_ofdm_sizes(sizes):
    node = pnc.end_node("s4", "a", 1e6, seed=1)
    relay = pnc.relay_node(pnc.waveform("s4", *sizes), 1e6, seed=1)
    with Lockstep(air(15), [node, relay]) as steps:
        advance(steps, 0.35)
    assert "the relay has --fft-len {} and --cp-len {}".format(*sizes) in status_line(node.stats())


def test_another_codebook():
    node = pnc.end_node("qpsk", "a", 1e6, seed=1)
    with Lockstep(air(), [node, pnc.relay_node("s4", 1e6, seed=1)]) as steps:
        advance(steps, 0.35)
    assert "another codebook" in node.stats()["problem"]


@pytest.mark.parametrize("adapt", [False, True])
def test_of_two_nodes_with_one_name_one_says_so_and_gives_way(adapt):
    nodes = [pnc.end_node("s4", "a", 1e6, seed=seed) for seed in (1, 2)]
    relay = pnc.relay_node("s4", 1e6, payload=100, seed=1, adapt=adapt)
    flat = private_air(lag=(10, 10, 10))
    with Lockstep(flat, [*nodes, relay], radios=("a", "b", "relay")) as steps:
        advance(steps, 1.5)
    first, second = sorted((node.stats() for node in nodes), key=lambda each: each["state"])
    assert (first["state"], second["state"]) == ("locked", "ranging")
    assert "another node sends as a" in status_line(second)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The three node blocks on an air that waits for them."""

from gnuradio import pnc
from gnuradio.pnc.radio.virtual_air import make_air
from gnuradio.pnc.sim.lockstep import Lockstep


def world(channel=None, node=(), **relay):
    air = make_air("", channel or pnc.channel_model(), 1e6, 0, 1, (20, -20, 0), (5, 90, 30))
    nodes = [pnc.end_node("s4", name, 1e6, seed=1, **dict(node)) for name in "ab"]
    nodes.append(pnc.relay_node("s4", 1e6, seed=1, **relay))
    return Lockstep(air, nodes), *nodes


def advance(steps, seconds):
    end = steps.air.time + seconds
    while steps.air.time < end:
        steps.step()

# SPDX-License-Identifier: GPL-3.0-or-later
"""The three node blocks on an air that waits for them."""

from gnuradio import pnc
from gnuradio.pnc.air import AirSettings, open_air
from lockstep import Lockstep


def private_air(**conditions):
    return open_air(AirSettings.of(coherence=0, **conditions), samp_rate=1e6, fft_len=64, seed=1)


def world(air=(), node=(), **relay):
    nodes = [pnc.end_node("s4", name, 1e6, seed=1, **dict(node)) for name in "ab"]
    nodes.append(pnc.relay_node("s4", 1e6, seed=1, **relay))
    return Lockstep(private_air(ppm=(20, -20, 0), lag=(5, 90, 30), **dict(air)), nodes), *nodes


def advance(steps, seconds):
    end = steps.air.time + seconds
    while steps.air.time < end:
        steps.step()

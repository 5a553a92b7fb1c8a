# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends bursts through either simulated channel, with nothing but what a test asks for."""

import numpy as np
from gnuradio import blocks, gr, pnc
from gnuradio.pnc import _native
from support import run_graph, tag, tags_of

CLEAN = {"snr_db": np.inf, "dc_offset_db": -np.inf, "clip_db": np.inf}
CLEAN |= {"node_cfo": 0, "receiver_cfo": 0, "clock_ppm": 0, "delay": 0}
NOMINAL = 0.15  # the amplitude of one node's signal on the virtual air
UP_A, UP_B, DOWN_A, DOWN_B = ("a", "relay"), ("b", "relay"), ("relay", "a"), ("relay", "b")


def clean(profile="flat", **settings):
    return pnc.channel_model(profile, **CLEAN | settings)


def quiet_air(model, coherence=0, seed=1):
    """A private air with three flawless radios, whose ticks are the air's samples."""
    radios = [_native.radio_traits(0, 0, 0, 0, 0, 0, _native.radio_make.ideal)] * 3
    return _native.air("", model, radios, model.samp_rate, coherence, 0, 64, seed)


def listen(radio, tick, count):
    heard = np.zeros(count, np.complex64)
    radio.receive(tick, heard)
    return heard / NOMINAL


def through_air(model, burst, count=1, way=UP_A):
    """What is heard of each of `count` bursts, which all meet new echoes."""
    period = len(burst) + 600
    air = quiet_air(model, period / model.samp_rate)
    sender, receiver = (_native.virtual_radio(air, each, 0) for each in way)
    heard = []
    for start in range(0, count * period, period):
        air.time = start / model.samp_rate
        assert sender.send(start + 256, NOMINAL * np.asarray(burst, np.complex64))
        heard.append(listen(receiver, start, period))
    return heard


def through_block(model, burst, count=1, way=UP_A):
    """The same for the burst channel."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    channel = pnc.burst_channel_cc(pnc.waveform("s4"), model, way[1], 1)
    tags = [tag(i * len(burst), "packet_len", len(burst)) for i in range(count)]
    for port, sender in enumerate("ab" if way[1] == "relay" else ["relay"]):
        sent = np.tile(burst, count) * (sender == way[0])
        graph.connect(blocks.vector_source_c(sent, tags=tags), (channel, port))
    graph.connect(channel, sink)
    run_graph(graph)
    return np.split(np.array(sink.data()), [at for at, _ in tags_of(sink, "packet_len")][1:])

# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio import blocks, gr, pnc
from gnuradio.pnc import _native
from support import load, run_graph, tags_of

S4, MISMATCH = ("s4",), {"wrong_codebook": 1}


def exchange(mapper_b, relay, decoder, length=100, skip=0):
    """Returns the relay's faults, the decoder's, and the sinks behind both."""
    relay, decoder = pnc.relay_cc(load(*relay)), pnc.decoder_cb(load(*decoder), "a")
    graph, fading = gr.top_block(), pnc.fading.fixed(0.5j)
    uplink = pnc.ma_channel_cc(fading, 60)
    sinks = blocks.vector_sink_c(), blocks.vector_sink_b()
    for port, book in enumerate((S4, mapper_b)):
        source = blocks.vector_source_b([port] * length)
        graph.connect(source, pnc.mapper_bc(load(*book)), (uplink, port))
    late = blocks.skiphead(gr.sizeof_gr_complex, skip)
    graph.connect(uplink, relay, late, pnc.bc_channel_cc(fading, "a", 60), decoder, sinks[1])
    graph.connect(relay, sinks[0])
    graph.connect(blocks.vector_source_b([0] * length), (decoder, 1))
    run_graph(graph)
    return relay.faults(), decoder.faults(), *sinks


@pytest.mark.parametrize(
    "relay, decoder", [(("s4", "paper"), S4), (("s4", "xor"), ("s4", "paper")), (S4, ("qpsk",))]
)
def test_the_decoder_names_another_codebook(relay, decoder, capfd):
    at_relay, at_decoder, *_ = exchange(S4, relay, decoder)
    assert at_relay == {} and at_decoder["wrong_codebook"] == 1
    assert "The relay has another codebook" in "".join(capfd.readouterr())


def test_the_relay_names_another_signal_set(capfd):
    assert exchange(("qpsk",), S4, S4)[:2] == (MISMATCH, {})
    assert "A mapper has another signal set" in "".join(capfd.readouterr())


def test_a_mapper_suits_any_maps_and_the_tags_end_where_they_are_read():
    xor = ("s4", "xor")
    *faults, broadcast, decoded = exchange(("s4", "paper"), xor, xor)
    assert faults == [{}, {}] and decoded.data() == [1] * 100
    assert not decoded.tags() and tags_of(broadcast, "pnc_points") == []


def test_a_decoder_that_joins_late_learns_the_relays_codebook():
    _, at_decoder, broadcast, _ = exchange(S4, S4, ("s4", "paper"), 70_000, skip=5)
    fingerprint = _native.layout(pnc.waveform(load("s4"))).fingerprint
    assert tags_of(broadcast, "pnc_codebook") == [(0, fingerprint), (65536, fingerprint)]
    assert at_decoder["wrong_codebook"] == 1

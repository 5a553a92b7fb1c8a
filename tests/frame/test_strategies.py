# SPDX-License-Identifier: GPL-3.0-or-later
"""Every relay strategy with LDPC and Gray QAM, and the two versions of the frame format."""

import numpy as np
import pmt
import pytest
from bench import Bench
from gnuradio import blocks, gr, pnc
from gnuradio.pnc import _native
from gnuradio.pnc.sim.frame_errors import Uneven
from support import BUILT_IN, complex_normal, run_graph


def ldpc(rate, modulation="codebook"):
    return _native.coding(rate, "ldpc", modulation)


def data(*lengths):
    rng = np.random.default_rng(lengths)
    return [rng.bytes(length) if length else None for length in lengths]


@pytest.mark.parametrize(
    "mode, a, b, broadcast",
    [
        ("auto", ("1/2", "codebook"), ("2/3", "codebook"), ()),
        ("denoise", ("5/6", "codebook"), ("1/4", "codebook"), ()),
        ("decode", ("1/2", "16qam"), ("1/2", "16qam"), ("3/4", "ldpc", "64qam")),
        ("separate", ("1/3", "qpsk"), ("2/3", "64qam"), ()),
        ("separate", ("3/4", "256qam"), ("1/4", "qpsk"), ("3/4", "conv", "16qam")),
        ("amplify", ("2/3", "256qam"), ("5/6", "16qam"), ()),
    ],
)
def test_pdus_cross_the_burst_blocks(mode, a, b, broadcast):
    sent = [data(1200, 1, 0, 77), data(1200, 1, 5, 0)]
    graph, model = gr.top_block(), pnc.channel_model("flat", snr_db=30)
    uplink = pnc.burst_channel_cc("s4", model, "relay")
    relay = pnc.burst_relay("s4", mode, *broadcast)
    sinks = [blocks.message_debug(), blocks.message_debug()]
    graph.connect(uplink, relay)
    for index, (node, (rate, points)) in enumerate(zip("ab", (a, b))):
        sender = pnc.burst_tx("s4", node, rate, fec="ldpc", modulation=points)
        receiver = pnc.burst_rx("s4", node)
        graph.connect(sender, (uplink, index))
        graph.connect(relay, pnc.burst_channel_cc("s4", model, node), receiver)
        graph.msg_connect(sender, "sent", receiver, "sent")
        graph.msg_connect(receiver, "out", sinks[index], "store")
        for payload in sent[index]:
            vector = pmt.to_pmt(np.frombuffer(payload or b"", np.uint8))
            sender._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, vector))
        sender._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1)))
    run_graph(graph)
    for sink, expected in zip(sinks, sent[::-1]):
        got = [pmt.to_python(sink.get_message(i))[1] for i in range(sink.num_messages())]
        assert list(map(bytes, got)) == [each for each in expected if each]
    assert relay.faults() == {}


@pytest.mark.parametrize("name", BUILT_IN)
def test_ldpc_is_denoised_with_every_built_in_codebook(name):
    payloads = data(300, 211)
    bench = Bench(name, "denoise")
    assert bench.exchange(payloads, rates=(ldpc("1/2"), ldpc("2/3"))) == payloads[::-1]


@pytest.mark.parametrize("lost", [0, 1])
def test_separate_forwards_the_one_survivor(lost):
    bench, payloads = Bench(mode="separate"), data(200, 200)
    rates, gains = [ldpc("1/2", "qpsk")] * 2, [1, 1]
    rates[lost], gains[lost] = ldpc("5/6", "256qam"), 0.1  # 14 dB carries only its header.
    burst = bench.bc_burst(payloads, rates=rates, gains=gains)
    assert bench.relay.take_drops() == {"bad_payload": 1}
    assert bench.hear(bench.nodes[lost], burst)[0].payload == payloads[1 - lost]
    assert bench.hear(bench.nodes[1 - lost], burst)[0].payload is None


# A codeword holds 1,052 bytes of payload, or 476 at rate 1/4.
@pytest.mark.parametrize("mode", _native.relay_modes)
@pytest.mark.parametrize(
    "rate, length", [("1/2", 1052), ("1/2", 1053), ("1/4", 476), ("1/4", 477), ("2/3", 16000)]
)
def test_a_frame_holds_several_codewords(mode, rate, length):
    payloads = data(length, length)
    got = Bench(mode=mode).exchange(payloads, rates=[ldpc(rate)] * 2, gains=(1, 0.5j))
    assert got == payloads[::-1]


@pytest.mark.parametrize("mode", _native.relay_modes)
@pytest.mark.parametrize("fec", ["conv", "ldpc"])
@pytest.mark.parametrize("phase", ["ma", "bc"])
def test_noise_loses_payloads_but_never_changes_one(mode, fec, phase):
    bench, arrived = Bench(mode=mode), []
    how = _native.coding("3/4", fec)

    def noisy(burst, now, snr_db):  # The headers stay clean, so that every payload is tried.
        noise = 10 ** (-snr_db / 20) * complex_normal(bench.rng, len(burst)) * (now == phase)
        noise[: bench.layout.ma_length(0, how)] = 0
        return burst + noise

    for snr_db in np.arange(0, 20, 0.5):
        payloads = [bench.rng.bytes(100), bench.rng.bytes(100)]
        up = noisy(bench.ma_burst(payloads, [how] * 2, (1, 0.5j)), "ma", snr_db)
        (heard,) = bench.hear(bench.relay, up)
        down = noisy(bench.sender.bc_burst(heard.content), "bc", snr_db)
        for node, expected in zip(bench.nodes, payloads[::-1]):
            got = [each.payload for each in bench.hear(node, down) if each.payload is not None]
            assert got in ([], [expected])
            arrived.append(len(got))
    assert 5 <= sum(arrived) <= len(arrived) - 5  # The sweep crossed the threshold.


@pytest.mark.parametrize("mode", ["auto", "denoise", "decode"])
def test_one_receiver_takes_both_versions_and_the_relay_answers_in_kind(mode):
    bench = Bench(mode=mode)
    for version in (1, 2, 1):
        bench.sender.version, payloads = version, data(300, 200 + version)
        burst = bench.bc_burst(payloads)
        heard = [bench.hear(node, burst)[0] for node in bench.nodes]
        assert [(x.version, x.payload) for x in heard] == [(version, x) for x in payloads[::-1]]


def test_the_relay_names_a_pair_of_different_versions():
    bench = Bench()
    new = bench.ma_burst(data(100, 0))
    bench.sender.version = 1
    (heard,) = bench.hear(bench.relay, new + bench.ma_burst(data(0, 100)))
    assert bench.relay.take_drops() == {"mixed_versions": 1}
    assert bench.hear(bench.nodes[0], bench.sender.bc_burst(heard.content))[0].payload is None


def test_gray_qam_has_no_squares():
    payloads, rates = data(100, 100), (ldpc("1/3", "qpsk"), ldpc("1/2", "16qam"))
    bench = Bench(mode="denoise")
    assert bench.exchange(payloads, rates=rates) == [None, None]
    assert bench.relay.take_drops() == {"no_squares": 1}
    assert Bench(mode="auto").exchange(payloads, rates=rates) == payloads[::-1]


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"code_rate": "5/6"}, "'5/6' needs the fec 'ldpc'"),
        ({"code_rate": "none", "fec": "ldpc"}, "'none' needs the fec 'conv'"),
        ({"code_rate": "7/8", "fec": "ldpc"}, "not '7/8'"),
        ({"fec": "turbo"}, "not 'turbo'"),
        ({"modulation": "32qam"}, "not '32qam'"),
    ],
)
def test_an_impossible_coding_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        pnc.burst_tx("s4", "a", **options)


@pytest.mark.parametrize(
    "uneven, mode, fec, modulation, payload, cause",
    [
        ({}, "denoise", "ldpc", "64qam", 100, "needs squares"),
        ({}, "amplify", "conv", "qpsk", 1501, "at most 1500 bytes"),
        ({"code_rate_b": "3/4"}, "decode", "conv", "qpsk", 100, "one coding"),
        ({"payload_b": 99}, "decode", "ldpc", "qpsk", 100, "one length"),
        ({"bc_code_rate": "3/4"}, "amplify", "ldpc", "qpsk", 100, "does not decode"),
    ],
)
def test_an_impossible_trial_is_refused(uneven, mode, fec, modulation, payload, cause):
    with pytest.raises(ValueError, match=cause):
        Uneven(**uneven).frames(mode, "1/2", fec, modulation, payload)


def test_version_1_cannot_send_ldpc():
    bench = Bench()
    bench.sender.version = 1
    with pytest.raises(ValueError, match="version"):
        bench.ma_burst(data(10, 0), [ldpc("1/2")])

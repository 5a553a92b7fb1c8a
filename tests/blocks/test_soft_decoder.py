# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import oracle
import pytest
from gnuradio import blocks, gr, pnc
from support import complex_normal, load, run_graph, tag, tags_of


def soften(decoder, samples, own, tags, cut=100_000):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    tags = [tag(*each) for each in tags]
    graph.connect(blocks.vector_source_c(list(samples), False, 1, tags), decoder, sink)
    graph.connect(blocks.vector_source_b(list(map(int, own))), (decoder, 1))
    run_graph(graph, max_noutput_items=cut)
    return np.reshape(sink.data(), (len(own), -1)), sink


@pytest.mark.parametrize(
    "name, node, noise", [("s4", "a", 0.1), ("qpsk", "b", 0.1), ("s8", "b", 0.03)]
)
def test_soft_bits_agree_with_the_oracle(name, node, noise):
    book, rng, count = load(name), np.random.default_rng(1), 4000
    uplink, h = {"h_a": 0.9j, "h_b": -0.5 + 0.6j, "noise_var": noise}, 1.1 - 0.4j
    index, labels = (
        book.select(uplink["h_a"], uplink["h_b"]),
        rng.integers(len(book.points), size=count),
    )
    own, partner = rng.integers(len(book.points), size=count), book.bit_symbols[labels]
    a, b = book.points[[own, partner] if node == "a" else [partner, own],]
    h_a, h_b = np.full(count, uplink["h_a"]), np.full(count, uplink["h_b"])
    sent, _ = oracle.relay(
        book, h_a * a + h_b * b + noise**0.5 * complex_normal(rng, count), h_a, h_b
    )
    samples = h * sent + noise**0.5 * complex_normal(rng, count)
    tags = [(0, "pnc_csi", {"h": h, "noise_var": noise}), (0, "pnc_map", index)]

    def both(tags, odds):
        exact = oracle.soft_bits(book, node, samples, own, h, noise, index, odds)
        return soften(pnc.soft_decoder_cf(book, node), samples, own, tags)[0], exact

    def lost_bits(llrs):
        ones = labels[:, None] >> np.arange(llrs.shape[1])[::-1] & 1
        return np.logaddexp(0, (1 - 2 * ones) * llrs).mean() / np.log(2)

    trusting, exact = both(tags, np.eye(len(book.bc_points(index)))[book.squares[index]])
    assert trusting == pytest.approx(exact, abs=0.25)
    wary, exact = both(
        [*tags, (0, "pnc_relay_csi", uplink)], oracle.relay_odds(book, index, **uplink)
    )
    assert np.abs(np.tanh(wary / 2) - np.tanh(exact / 2)).mean() / 2 < 0.02  # in P(1)
    assert lost_bits(wary) == pytest.approx(lost_bits(exact), abs=0.01)
    assert lost_bits(wary) < 0.7 * lost_bits(trusting)


def test_it_follows_its_tags_however_the_stream_is_cut():
    book, rng = load("s8"), np.random.default_rng(2)
    samples, own, tags, parts = complex_normal(rng, 110), rng.integers(8, size=110), [], []
    for start in range(0, 110, 11):
        h, h_b = map(complex, complex_normal(rng, 2))
        values = {
            "pnc_csi": {"h": h, "noise_var": 0.1},
            "pnc_map": book.select(1, h_b),
            "pnc_relay_csi": {"h_a": 1, "h_b": h_b, "noise_var": 0.05},
        }
        tags += [(start, *each) for each in values.items()]
        alone = (
            samples[start : start + 11],
            own[start : start + 11],
            [(0, *x) for x in values.items()],
        )
        parts.append(soften(pnc.soft_decoder_cf(book, "a"), *alone)[0])
    for cut in (3, 7, 1000):
        out, sink = soften(pnc.soft_decoder_cf(book, "a"), samples, own, [*tags, (5, "x", 1)], cut)
        assert np.array_equal(out, np.concatenate(parts))
        assert tags_of(sink, "x") == [(15, 1)] and len(sink.tags()) == 1


def test_without_noise_the_bits_are_finite_and_right():
    book, fading, graph = load("16qam"), pnc.fading.rician(5), gr.top_block()
    labels = np.random.default_rng(3).integers(16, size=(2, 300))
    sources = [blocks.vector_source_b(each.tolist()) for each in book.bit_symbols[labels]]
    uplink, decoder = pnc.ma_channel_cc(fading, np.inf, 10), pnc.soft_decoder_cf(book, "b")
    for port, source in enumerate(sources):
        graph.connect(source, pnc.mapper_bc(book), (uplink, port))
    downlink, sink = pnc.bc_channel_cc(fading, "b", np.inf, 7), blocks.vector_sink_f()
    graph.connect(uplink, pnc.relay_cc(book), downlink, decoder, sink)
    graph.connect(sources[1], (decoder, 1))
    run_graph(graph)
    assert np.isfinite(sink.data()).all() and decoder.faults() == {}
    assert np.array_equal((np.reshape(sink.data(), (-1, 4)) > 0) @ [8, 4, 2, 1], labels[0])


GOOD = [(0, "pnc_map", 0), (0, "pnc_csi", {"h": 1, "noise_var": 0.1})]


@pytest.mark.parametrize(
    "tags, sample, faults, silent",
    [
        ([GOOD[0], (0, "pnc_csi", {"h": 1})], 1, {"bad_csi": 1, "missing_csi": 9}, True),
        ([*GOOD, (1, "pnc_csi", {"h": 1, "noise_var": -1})], 1, {"bad_csi": 1}, False),
        ([*GOOD, (1, "pnc_relay_csi", {"h_a": 1, "h_b": 1})], 1, {"bad_relay_csi": 1}, False),
        ([*GOOD, (0, "pnc_csi", {"h": 0, "noise_var": 0})], 1, {"zero_gain": 1}, True),
        (GOOD, np.nan, {"bad_sample": 9}, True),
    ],
)
def test_bad_input_is_counted(tags, sample, faults, silent):
    decoder = pnc.soft_decoder_cf("s4", "a")
    out, _ = soften(decoder, [sample] * 9, [0] * 9, tags)
    assert decoder.faults() == faults
    assert np.isfinite(out).all() and (not out.any()) == silent

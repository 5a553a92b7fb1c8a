# SPDX-License-Identifier: GPL-3.0-or-later
"""The waveform's transmitters and receivers, without a scheduler."""

import numpy as np
import pytest
from bench import Bench
from gnuradio import pnc
from gnuradio.pnc import _native
from gnuradio.pnc.core.codebook import Codebook
from gnuradio.pnc.design.designer import design
from support import complex_normal, load


def data(length):
    return None if length is None else np.random.default_rng(length).bytes(length)


@pytest.mark.parametrize("mode", ["auto", "denoise", "decode"])
@pytest.mark.parametrize(
    "lengths", [(1, 1500), (1500, 1), (700, 701), (90, None), (None, 1), (0, 33)]
)
def test_directions_may_differ_or_be_absent(mode, lengths):
    a, b = map(data, lengths)
    assert Bench(mode=mode).exchange([a, b]) == [b or None, a or None]


def test_different_code_rates_are_denoised():
    assert Bench().exchange([data(300), data(200)], rates=("3/4", "none")) == [data(200), data(300)]


def test_payloads_of_zeros_make_no_peaks():
    bench = Bench(mode="denoise")
    assert np.abs(bench.ma_burst([bytes(1500), None])).max() < 4
    assert bench.exchange([bytes(1500), bytes(1500)]) == [bytes(1500)] * 2


def test_a_set_whose_size_is_no_power_of_two():
    book = Codebook(design(np.exp(2j * np.pi * np.arange(6) / 6), maps=["paper"]), None, None)
    assert Bench(book, "denoise").exchange([data(80), data(50)]) == [data(50), data(80)]


def test_the_relay_measures_each_node():
    bench = Bench()
    a, b = bench.ma_burst([data(500), None]), bench.ma_burst([None, data(500)], gains=(0, 0.5))
    a = _native.resample(a, len(a) + 20, -3.25, 1, 0.008 / 64, 1)
    b = _native.resample(b, len(a), -9.5, 1, -0.006 / 64, 1)
    (heard,) = bench.hear(bench.relay, a + b)
    assert [r.start for r in heard.reports] == pytest.approx([403.25, 409.5], abs=0.05)
    assert [r.cfo * 64 for r in heard.reports] == pytest.approx([0.008, -0.006], abs=1e-4)
    assert [r.power_db for r in heard.reports] == pytest.approx([0, -6], abs=0.2)
    assert abs(heard.fade_state) == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("name", ["bpsk", "s4", "s8", "16qam"])
def test_signalling_takes_at_most_12_percent(name):
    bench = Bench(name, "denoise")
    payload = bench.layout.ma_length(1500, "1/2") - bench.layout.ma_length(0, "1/2")
    for _ in range(10):
        taps = complex_normal(bench.rng, 2, 6) * np.exp(-np.arange(6) / 3)
        alone = [bench.ma_burst(each) for each in ([data(1500), None], [None, data(1500)])]
        (heard,) = bench.hear(bench.relay, sum(map(np.convolve, alone, taps)))
        length = len(bench.sender.bc_burst(heard.content))
        assert length - payload - 4 * 80 <= 0.12 * length


@pytest.mark.parametrize("name", ["s4", "8psk"])
def test_the_signalled_table_follows_the_papers_rule(name):
    from gnuradio.pnc.design import fade_grid

    book = load(name, "paper")
    z = fade_grid.centres(pnc.quantization.shortcut_radii(book.points)[1])[1:-1].ravel()
    assert np.mean(book._tabulate()[256:-256] == book.select(1, z)) > 0.95  # but for the borders


def spoiled(bench, sender, kind):
    def good(source):
        payloads = [data(400), data(401)]
        return source.ma_burst(payloads) if sender == "a" else source.bc_burst(payloads)

    burst = good(bench)
    return {
        "noise": lambda: complex_normal(bench.rng, 3000),
        "tone": lambda: np.exp(0.3j * np.arange(3000)),
        "nan": lambda: burst * np.nan,
        "cut": lambda: burst[: len(burst) // 2],
        "codebook": lambda: good(Bench("qpsk")),
        "maps": lambda: good(Bench(load("s4", "paper"))),
        "version": lambda: bench.sender.raw_burst(
            sender, b"\x40" * (20 if sender == "a" else 14), 0
        ),
    }[kind](), burst


@pytest.mark.parametrize("sender", ["a", "relay"])
@pytest.mark.parametrize(
    "kind, drop",
    [
        ("noise", "no_preamble"),
        ("tone", "no_preamble"),
        ("nan", "bad_sample"),
        ("cut", "cut_burst"),
        ("codebook", "wrong_codebook"),
        ("maps", "wrong_codebook"),
        ("version", "unknown_version"),
    ],
)
def test_a_bad_burst_is_counted_and_the_next_is_received(sender, kind, drop):
    bench = Bench()
    receiver = bench.relay if sender == "a" else bench.nodes[0]
    (heard,) = bench.hear(receiver, *spoiled(bench, sender, kind), piece=333)
    # The noise that returns after the NaNs is a rise in power as well.
    assert set(receiver.take_drops()) == ({drop, "no_preamble"} if kind == "nan" else {drop})
    if sender == "a":
        (heard,) = bench.hear(bench.nodes[0], bench.sender.bc_burst(heard.content))
    assert heard.payload == data(401)


def test_a_cut_burst_followed_by_silence_is_counted():
    bench = Bench()
    burst = bench.ma_burst([data(400), data(400)])
    burst[len(burst) // 2 :] = 0
    assert bench.hear(bench.relay, burst) == []
    assert bench.relay.take_drops() == {"cut_burst": 1}


def test_a_restarted_node_delivers_nothing_mixed_with_its_old_frame():
    burst = Bench().bc_burst([b"old frame", b"a partner"])
    restarted = Bench()
    restarted.ma_burst([b"new frame", None])
    assert restarted.hear(restarted.nodes[0], burst)[0].payload is None
    assert restarted.nodes[0].take_drops() == {"unknown_frame": 1}

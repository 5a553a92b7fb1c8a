# SPDX-License-Identifier: GPL-3.0-or-later
"""Receivers find the cells that interference hit, and report the others."""

import numpy as np
import pytest
from bench import Bench
from gnuradio.pnc import _native
from support import complex_normal

SYMBOL = 80
CLEAN_DB = 10 * np.log10(64 / 52 / 0.02**2)  # a cell's SNR in Bench.hear()
PAYLOADS = [np.random.default_rng(seed).bytes(3000) for seed in (1, 2)]


def ldpc(rate, modulation):
    return [_native.coding(rate, "ldpc", modulation)] * 2


def packet(rng, n):
    return complex_normal(rng, n)


def narrow_packet(rng, n):
    spectrum = np.fft.fft(complex_normal(rng, n)) * (abs(np.fft.fftfreq(n) - 0.1) < 0.125)
    return 2 * np.fft.ifft(spectrum)


def chirp(rng, n):
    return np.exp(2j * np.pi * np.cumsum(np.linspace(-0.35, 0.35, n)))


def pulses(rng, n):
    return 7.0 * (np.arange(n) % 50 == 0)


def hit(burst, first, symbols, kind=packet, level_db=0):
    start, n = first * SYMBOL + 30, symbols * SYMBOL
    out = burst.copy()
    out[start : start + n] += 10 ** (level_db / 20) * kind(np.random.default_rng(first), n)
    return out


@pytest.mark.parametrize("kind", [packet, narrow_packet, chirp, pulses])
@pytest.mark.parametrize(
    "mode, coding",
    [
        ("amplify", ("2/3", "64qam")),
        ("decode", ("1/2", "16qam")),
        ("denoise", ("3/4", "codebook")),
        ("separate", ("2/3", "qpsk")),
    ],
)
def test_every_strategy_survives_a_hit_on_each_hop(mode, coding, kind):
    bench = Bench(mode=mode)
    uplink = bench.ma_burst(PAYLOADS, ldpc(*coding))
    (heard,) = bench.hear(bench.relay, hit(uplink, 40, 8, kind, 6))
    broadcast = hit(bench.sender.bc_burst(heard.content), 80, 8, kind, 6)
    assert [bench.hear(node, broadcast)[0].payload for node in bench.nodes] == PAYLOADS[::-1]


@pytest.mark.parametrize("level_db", [None, -10, 0, 10])
def test_a_report_tells_hits_from_the_rest(level_db):
    bench = Bench(mode="separate")
    burst = bench.ma_burst([PAYLOADS[0], None], ldpc("1/2", "16qam"))
    symbols, share = len(burst) // SYMBOL, 0
    if level_db is not None:
        burst = hit(burst, 100, 20, level_db=level_db)
        left = np.log1p(64 / 52 * 10 ** (-level_db / 10)) / np.log1p(10 ** (CLEAN_DB / 10))
        share = 20.5 / symbols * (1 - left)
    report = bench.hear(bench.relay, burst)[0].reports[0]
    assert report.symbols == symbols
    assert report.snr_db == pytest.approx(CLEAN_DB, abs=0.5)
    assert report.hit_share == pytest.approx(share, rel=0.15)


def test_a_tone_costs_only_its_carrier():
    bench = Bench(mode="separate")
    burst = bench.ma_burst([PAYLOADS[0], None], ldpc("5/6", "256qam"))
    tone = 0.1 * np.exp(2j * np.pi * 10 / 64 * np.arange(len(burst)))
    (heard,) = bench.hear(bench.relay, burst + tone)
    snrs_db = 10 * np.log10(heard.reports[0].carrier_snrs)
    assert bench.relay.take_drops() == {}
    assert snrs_db[35] == pytest.approx(-10 * np.log10(52 * 0.1**2), abs=1.5)
    assert np.median(snrs_db) == pytest.approx(CLEAN_DB, abs=1.5)


@pytest.mark.parametrize("mode, modulation", [("amplify", "16qam"), ("denoise", "codebook")])
def test_a_relay_sends_nothing_for_a_hit(mode, modulation):
    bench = Bench(mode=mode)
    uplink = bench.ma_burst(PAYLOADS, ldpc("1/2", modulation))
    (heard,) = bench.hear(bench.relay, hit(uplink, 100, 10, level_db=10))
    powers = np.mean(abs(bench.sender.bc_burst(heard.content).reshape(-1, SYMBOL)) ** 2, axis=1)
    assert 10 <= np.sum(powers < 0.15) <= 12  # A denoising relay's own pilots go on.


@pytest.mark.parametrize(
    "first, symbols, level_db", [(0, 4, -3), (2, 6, 0), (5, 3, 10), (7, 2, 10)]
)
def test_a_header_gets_through_a_hit(first, symbols, level_db):
    bench = Bench(mode="separate")
    burst = bench.ma_burst([PAYLOADS[0], None], ldpc("1/2", "64qam"))
    (heard,) = bench.hear(bench.relay, hit(burst, first, symbols, level_db=level_db))
    broadcast = hit(bench.sender.bc_burst(heard.content), first, symbols, level_db=level_db)
    assert bench.hear(bench.nodes[1], broadcast)[0].payload == PAYLOADS[0]

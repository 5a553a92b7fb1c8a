# SPDX-License-Identifier: GPL-3.0-or-later
"""Tones, packets and unequal links in both channels, and the virtual air's noise and controls."""

import os

import numpy as np
import pytest
from gnuradio.pnc import _native
from scipy import stats
from sounding import (
    DOWN_A,
    DOWN_B,
    NOMINAL,
    UP_A,
    UP_B,
    clean,
    listen,
    quiet_air,
    through_air,
    through_block,
)

BOTH = pytest.mark.parametrize("through", [through_air, through_block])
WAYS = (UP_A, UP_B, DOWN_A, DOWN_B)
PULSE = np.hanning(40) / np.linalg.norm(np.hanning(40))


def levels_db(heard):
    return np.array([20 * np.log10(np.linalg.norm(each)) for each in heard])


def noise(pieces, seed=1, radio="a"):
    """Of unit power."""
    air = quiet_air(clean(snr_db=10 * np.log10(16 / 13)), seed=seed)
    receiver = _native.virtual_radio(air, radio, 0)
    return np.concatenate([listen(receiver, 0, count) for count in pieces])


@BOTH
@pytest.mark.parametrize("way", [UP_A, DOWN_B])
def test_a_tone_is_steady_from_burst_to_burst(through, way):
    heard = np.concatenate(through(clean(tone_db=-6, tone_freq=-0.3123), np.zeros(99), 5, way))
    expected = 10 ** (-6 / 20) * np.exp(-2j * np.pi * 0.3123 * np.arange(len(heard)))
    assert heard == pytest.approx(expected, abs=1e-4)


@BOTH
def test_packets_fill_their_share_of_the_time_at_their_level(through):
    model = clean(interference=0.2, interference_db=6, samp_rate=1e5)
    heard = np.concatenate(through(model, np.zeros(400), 300))
    assert np.mean(heard != 0) == pytest.approx(0.2, abs=0.02)
    assert np.mean(abs(heard[heard != 0]) ** 2) == pytest.approx(10**0.6, rel=0.03)


@BOTH
def test_a_broadcast_meets_the_same_packets_at_both_nodes(through):
    at_a, at_b = (
        [np.mean(each != 0) for each in through(clean(interference=0.3), np.zeros(900), 60, way)]
        for way in (DOWN_A, DOWN_B)
    )
    assert np.corrcoef(at_a, at_b)[0, 1] > 0.95


@BOTH
@pytest.mark.parametrize("gains", [(3, -7), (3, -7, -12, 5)])
def test_each_link_has_its_gain(through, gains):
    found = [levels_db(through(clean(link_gains_db=gains), PULSE, 1, way))[0] for way in WAYS]
    assert found == pytest.approx((gains * 2)[:4], abs=0.05)


@BOTH
@pytest.mark.parametrize("up, down", [(UP_A, DOWN_A), (UP_B, DOWN_B)])
def test_links_are_reciprocal_unless_independent(through, up, down):
    def fades(way, independent):
        return levels_db(through(clean("eva", independent_links=independent), PULSE, 200, way))

    uplink, apart = fades(up, False), fades(down, True)
    assert fades(down, False) == pytest.approx(uplink, abs=0.1)
    assert fades(up, True) == pytest.approx(uplink)
    assert abs(np.corrcoef(uplink, apart)[0, 1]) < 0.25
    assert stats.ks_2samp(uplink, apart).pvalue > 0.002


def test_the_airs_noise_is_white_and_gaussian_far_into_its_tails():
    heard = noise([1 << 22])
    parts = heard.view(np.float32) * np.sqrt(2)
    assert np.mean(parts.astype(float) ** 2) == pytest.approx(1, abs=0.002)
    for sigmas in (0.5, 1, 2, 3, 4, 4.5, 5):
        expected = 2 * stats.norm.sf(sigmas) * len(parts)
        assert abs(np.sum(abs(parts) > sigmas) - expected) < 4 * np.sqrt(expected), sigmas
    assert abs(parts).max() > 5
    start = heard[: 1 << 18]
    for series in (start, abs(start) ** 2 - 1, start**2 / np.sqrt(2)):
        correlation = np.fft.ifft(abs(np.fft.fft(series)) ** 2)[1:] / len(series)
        assert abs(correlation).max() < 5.5 / np.sqrt(len(series))


def test_the_airs_noise_depends_on_the_seed_and_the_radio_alone():
    whole = noise([5000])
    assert noise([1, 1022, 7, 3000, 970]) == pytest.approx(whole, abs=1e-6)
    for other in (noise([5000], seed=2), noise([5000], radio="b")):
        assert abs(np.vdot(whole, other)) / 5000 < 0.05
    try:
        for target in _native.simd_targets():
            _native.force_simd_target(target)
            assert noise([5000]) == pytest.approx(whole, abs=1e-5), target
    finally:
        _native.force_simd_target("")


def test_a_running_air_takes_a_whole_model_or_none_of_it():
    def heard(air, receiver):
        assert _native.virtual_radio(air, "relay", 0).send(600, NOMINAL * PULSE)
        return listen(receiver, 500, 300)

    settings = {"tone_db": -10, "dc_offset_db": -20, "clip_db": -8, "interference": 0.5}
    settings |= {"doppler": 500, "link_gains_db": [0, 0, 3, 0], "independent_links": True}
    model = clean("tdl-b", samp_rate=1e5, delay_spread=5e-5, **settings)
    fresh, changed = quiet_air(model), quiet_air(clean(samp_rate=1e5))
    expected = heard(fresh, _native.virtual_radio(fresh, "a", 0))
    receiver = _native.virtual_radio(changed, "a", 0)
    assert heard(changed, receiver) != pytest.approx(expected, abs=0.1)
    changed.set_channel(model)
    with pytest.raises(ValueError, match="at most 232"):
        changed.set_channel(clean("tdl-e", samp_rate=1e4, delay_spread=1e-3, snr_db=0))
    assert listen(receiver, 500, 300) == pytest.approx(expected, abs=1e-6)


def test_private_airs_hold_no_files():
    before = len(os.listdir("/proc/self/fd"))
    airs = [quiet_air(clean()) for _ in range(200)]
    assert len(os.listdir("/proc/self/fd")) <= before < len(airs)


def test_a_radio_takes_each_injected_fault_once():
    air = quiet_air(clean())
    radio = _native.virtual_radio(air, "b", 0)
    air.inject_overflow("b")
    air.inject_loss("b", 70, 0)
    air.inject_clock_step("b", -0.5)
    for overflow, loss in ((True, 70), (False, 0)):
        radio.take_clock_step()
        assert (radio.take_overflow(), radio.take_rx_loss()) == (overflow, loss)
        assert radio.tick() == -500_000

# SPDX-License-Identifier: GPL-3.0-or-later
"""Each profile's delay spread and fading, as measured on the samples that come out."""

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import _native
from scipy import stats
from scipy.special import j0
from sounding import clean, through_air, through_block

# The rms delay spreads that TS 36.104 and TR 38.901 state. A TDL profile has the one asked for.
SPREADS = {"epa": 43e-9, "eva": 357e-9, "etu": 991e-9} | {f"tdl-{x}": 300e-9 for x in "abcde"}
# TR 38.901's K factors of the first tap, and that tap's share of the power.
LINES_OF_SIGHT = {"tdl-d": (13.3, 0.929), "tdl-e": (22, 0.900)}
BOTH = pytest.mark.parametrize("through", [through_air, through_block])


def pulse(width):
    """Of unit energy and far narrower than the band, with this rms duration in samples."""
    shape = np.exp(-((np.arange(-16, 17) / width) ** 2) / 4)
    return shape / np.linalg.norm(shape)


def moments(power):
    times = np.arange(len(power))
    mean = np.average(times, weights=power)
    return power.sum(), np.sqrt(np.average((times - mean) ** 2, weights=power))


def gains_at_dc(through, model, count=1000):
    return np.array([each.sum() for each in through(model, pulse(2), count)]) / pulse(2).sum()


def rice(k):
    """The distribution of the amplitude at unit power."""
    return stats.rice(np.sqrt(2 * k), scale=np.sqrt(0.5 / (1 + k))).cdf


def test_no_profile_is_left_out():
    assert set(_native.channel_profiles) == {"flat", "multipath", "rician", *SPREADS}


@pytest.mark.parametrize("samples", [0.4, 3])
@pytest.mark.parametrize("profile", SPREADS)
def test_the_delay_spread_is_the_standards(profile, samples):
    """The squares of the pulse's width and of the spread add up, also within one sample."""
    rate = samples / SPREADS[profile]
    heard = through_air(clean(profile, samp_rate=rate, delay_spread=300e-9), pulse(1.2), 1000)
    power, width = moments(np.mean(np.abs(heard) ** 2, axis=0))
    assert power == pytest.approx(1, abs=0.08)
    assert np.sqrt(width**2 - 1.2**2) / rate == pytest.approx(SPREADS[profile], rel=0.05)


@pytest.mark.parametrize("profile", ["etu", "tdl-c"])
def test_both_channels_draw_the_same_echoes_across_the_used_carriers(profile):
    model = clean(profile, samp_rate=5e6)
    air, block = (
        abs(np.fft.fft(through(model, [1], 3)[2], 1024))[np.r_[-416:417]]
        for through in (through_air, through_block)
    )
    assert np.ptp(air) > 0.3
    assert block == pytest.approx(air, abs=0.02)


@pytest.mark.parametrize("profile", ["multipath", *SPREADS])
def test_a_carrier_fades_as_rayleigh_or_rice_says(profile):
    k_db, share = LINES_OF_SIGHT.get(profile, (-np.inf, 0))
    direct = share / (1 + 10 ** (-k_db / 10))
    sizes = abs(gains_at_dc(through_air, clean(profile, samp_rate=5e6)))
    assert stats.kstest(sizes, rice(direct / (1 - direct))).pvalue > 0.002


@pytest.mark.parametrize("profile", LINES_OF_SIGHT)
def test_the_first_tap_has_the_standards_k_factor(profile):
    heard = through_air(clean(profile, samp_rate=1e7, delay_spread=1e-6), [1], 1000)
    power = np.abs(heard)[:, 256] ** 2
    direct = np.sqrt(power.mean() ** 2 - power.var())
    k_db = 10 * np.log10(direct / (power.mean() - direct))
    # TDL-D's second path is a third of a sample behind, and takes 0.8 dB off.
    expected = LINES_OF_SIGHT[profile][0] - 0.8 * (profile == "tdl-d")
    assert k_db == pytest.approx(expected, abs=0.5)


@BOTH
@pytest.mark.parametrize("k", [0, 4])
def test_rician_fading_has_its_k_factor(through, k):
    sizes = abs(gains_at_dc(through, clean("rician", rician_k=k), 500))
    assert stats.kstest(sizes, rice(k)).pvalue > 0.002
    assert stats.kstest(sizes, rice(k + 4)).pvalue < 0.002


def test_an_infinite_k_factor_leaves_a_random_phase():
    gains = gains_at_dc(through_air, clean("rician", rician_k=np.inf), 100)
    assert abs(gains) == pytest.approx(1, abs=0.002)
    assert abs(gains.mean()) < 0.3


@pytest.mark.parametrize("profile", ["rician", *SPREADS])
def test_paths_fade_by_clarkes_model_and_a_line_of_sight_turns(profile):
    heard = through_air(clean(profile, samp_rate=1e5, doppler=1000), np.ones(1600), 40)
    h = np.array(heard)[:, 300:1800]
    lags = np.arange(10, 200, 10)
    found = [np.mean(h[:, lag:] * h[:, :-lag].conj()) / np.mean(abs(h) ** 2) for lag in lags]
    k_db, share = LINES_OF_SIGHT.get(profile, (-np.inf, 0))
    direct, angles = share / (1 + 10 ** (-k_db / 10)), 2 * np.pi * 0.01 * lags
    expected = (1 - direct) * j0(angles) + direct * np.exp(0.7j * angles)
    assert found == pytest.approx(expected, abs=0.08)


def test_moving_paths_keep_their_delays():
    """One long burst of pulses meets the whole profile, as the paths fade each by itself."""
    burst = np.tile(np.r_[pulse(1.2), np.zeros(17)], 2000)
    (heard,) = through_air(clean("etu", samp_rate=4e5, doppler=1000), burst)
    _, width = moments(np.mean(abs(heard[256:][: len(burst)].reshape(-1, 50)) ** 2, axis=0))
    assert np.sqrt(width**2 - 1.2**2) / 4e5 == pytest.approx(SPREADS["etu"], rel=0.08)


@pytest.mark.parametrize("doppler", [0, 100])
def test_perfect_csi_knows_the_paths_and_the_gains(doppler):
    model = pnc.channel_model(
        "etu", snr_db=40, doppler=doppler, link_gains_db=[0, -6, -9, 3], independent_links=True
    )
    codings, waveform = [_native.coding("3/4")] * 2, pnc.waveform("s4")
    trial = (waveform, model, "denoise", codings, [200, 200], 0, None, True, 20, 1)
    assert _native.run_frame_trial(*trial) == (0, 0)


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"profile": "hilly"}, "one of flat, .*tdl-e, not 'hilly'"),
        ({"profile": "etu", "samp_rate": 5e7}, "250 samples, and at most 232"),
        ({"profile": "tdl-e", "delay_spread": 2e-5}, "lower samp_rate or delay_spread"),
        ({"delay_spread": -1}, "delay_spread"),
        ({"rician_k": np.nan}, "rician_k"),
        ({"interference": 0.6}, "interference"),
        ({"tone_db": np.inf}, "tone_db"),
        ({"tone_freq": 0.6}, "tone_freq"),
        ({"link_gains_db": [0, 0, 0]}, "link_gains_db must be two numbers"),
        ({"link_gains_db": [0, np.nan]}, "link_gains_db"),
    ],
)
def test_a_model_out_of_range_is_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        pnc.channel_model(**settings)

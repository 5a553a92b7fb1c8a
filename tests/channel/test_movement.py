# SPDX-License-Identifier: GPL-3.0-or-later
"""Echoes that change within bursts, and receivers that follow them."""

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import _native
from gnuradio.pnc.air import AirSettings, open_air
from scipy.special import j0
from support import refusal, sweep

RATE = 1e5
CLEAN = {"snr_db": 100, "node_cfo": 0, "receiver_cfo": 0, "dc_offset_db": -200, "clip_db": 60}


def gains(profile, doppler, seed, length=2000, pieces=1, way=("a", "relay")):
    """What a virtual air makes of a constant burst, without its edges."""
    model = pnc.channel_model(profile, doppler=doppler, **CLEAN)
    still = AirSettings.of_model(model).changed(coherence=0, ppm=[0] * 3, lag=[0] * 3)
    air = open_air(still, samp_rate=RATE, fft_len=64, seed=seed)
    sender, receiver = (_native.virtual_radio(air, each, 0) for each in way)
    assert sender.send(sender.tick() + 100, np.full(length + 200, 0.15, np.complex64))
    heard = np.zeros((pieces, length // pieces), np.complex64)
    for i, piece in enumerate(heard):
        receiver.receive(receiver.tick() + 200 + i * len(piece), piece)
    return heard.ravel() / 0.15


def test_multipath_fades_as_in_clarkes_model():
    h = np.array([gains("multipath", 1000, seed, 20000) for seed in range(12)])
    power = np.mean(abs(h) ** 2)
    assert power == pytest.approx(1, abs=0.15)
    lags = np.arange(5, 200, 5)
    found = [np.mean(h[:, lag:] * h[:, :-lag].conj()) / power for lag in lags]
    assert found == pytest.approx(j0(2 * np.pi * 1000 / RATE * lags), abs=0.08)
    assert np.mean(abs(h) ** 2 < 0.1 * power) == pytest.approx(1 - np.exp(-0.1), abs=0.015)


def test_a_line_of_sight_only_turns():
    h = gains("flat", 100, 1)
    shifts = np.angle(h[100:] / h[:-100]) / 100 * RATE / (2 * np.pi)
    assert abs(h) == pytest.approx(1, abs=0.01)
    assert np.ptp(shifts) < 0.5 < abs(shifts[0]) <= 100


def test_the_air_is_reciprocal_and_moves_alike_however_it_is_read():
    whole = gains("multipath", 100, 2)
    assert np.std(whole) > 0.1
    assert gains("multipath", 100, 2, pieces=8) == pytest.approx(whole, abs=0.005)
    assert gains("multipath", 100, 2, way=("relay", "a")) == pytest.approx(whole, abs=0.005)
    assert np.std(gains("multipath", 0, 2)) < 0.001


@pytest.mark.parametrize("csi", ["", "--perfect-csi"])
def test_long_frames_survive_walking(csi):
    line = "fer --channel multipath --relay auto,denoise,amplify --payload 1500 --snr 22"
    for row in sweep(f"{line} --frames 20 --doppler 10 {csi}"):
        assert float(row["fer"]) <= 0.1 and float(row["doppler"]) == 10, row


def test_only_the_ratio_of_doppler_to_sample_rate_counts():
    line = "fer --channel multipath --snr 20 --frames 20"
    slow, fast, scaled = (
        sweep(f"{line} --doppler {hertz} --samp-rate {rate}")[0]["errors"]
        for hertz, rate in ((100, 1e7), (100, 1e5), (1000, 1e6))
    )
    assert int(slow) <= 2 and int(fast) >= 20 and fast == scaled


def test_a_doppler_shift_out_of_range_is_refused():
    assert "doppler" in refusal("fer --doppler 1001")
    with pytest.raises(ValueError, match="doppler"):
        pnc.channel_model(doppler=-1)

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the numbers in a trace mean: junk, taps, packed axes, unequal links and long echoes."""

import re

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import _native, sim
from gnuradio.pnc.air import AirSettings, open_air
from gnuradio.pnc.sim import grc_menus
from support import INDOOR, complex_normal, needs_indoor

WIFI = {64: (1, 26), 128: (2, 58), 256: (2, 122)}  # the first and last subcarrier in use
ORDERS = pytest.mark.parametrize("order", [np.asarray, lambda x: np.fft.ifftshift(x, axes=-1)])


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noise(*shape, seed=2):
    return complex_normal(np.random.default_rng(seed), *shape)


def spectra(frequencies, shape=(60, 2), delays=(0, 1, 2), decay=1.5):
    taps = noise(*shape, len(delays), seed=1) * np.exp(-np.array(delays) / decay / 2)
    gains = taps @ np.exp(-2j * np.pi * np.outer(delays, frequencies))
    return gains.astype(np.complex64)


def grid(count):
    return np.arange(count) - count // 2


def wifi(size, **echoes):
    first, last = WIFI[size]
    return spectra(grid(size) / size, **echoes) * ((abs(grid(size)) - first) % size <= last - first)


def read(array, **hints):
    np.save("t.npy", array)
    return pnc.load_trace("t.npy", **hints)


def advice(text, option):
    return re.search(rf"--{option}[ =]([-\w,=.]*\w)", text)[1]


@ORDERS
@pytest.mark.parametrize("size", WIFI)
@pytest.mark.parametrize("snapshots", [1, 60])
@pytest.mark.parametrize("level", [0.015, 0.2, 1, 300])
def test_noisy_guards_are_skipped(level, snapshots, size, order, capsys):
    clean = wifi(size, shape=(snapshots, 2)) + 0.03 * noise(snapshots, 2, size) * (
        wifi(size)[0] != 0
    )
    junk = level * (1 + abs(noise(*clean.shape, seed=3))) * np.exp(9j * noise(*clean.shape).real)
    if snapshots == 1 and level == 1:
        junk *= 4  # One snapshot cannot tell noise from a channel at the same level.
    assert np.allclose(read(order(np.where(clean == 0, junk, clean))).gains, clean)
    assert "skipped" in capsys.readouterr().err


@ORDERS
@pytest.mark.parametrize("level", [0.05, 40])
def test_noisy_guards_are_skipped_beside_long_echoes(level, order):
    clean = wifi(64, delays=range(24), decay=20)
    assert np.allclose(
        read(order(np.where(clean == 0, level * noise(60, 2, 64), clean))).gains, clean
    )


@pytest.mark.parametrize("scale", [1, 1 + abs(noise(60, 2, 1))])
@pytest.mark.parametrize("word", [(96 + 38j, 2), (1, 1j)])
def test_a_stuck_first_word_is_skipped(word, scale, capsys):
    stuck = np.fft.ifftshift(wifi(64), axes=2)
    stuck[..., :2] = word
    expected = wifi(64) * scale
    expected[..., 33] = 0
    assert np.allclose(read(stuck * scale).gains, expected)
    assert "bins 0-1 skipped" in capsys.readouterr().err


@pytest.mark.parametrize("delay", [1, 2, 4, 8, 11, 16, 21])
@pytest.mark.parametrize("place", [0, 0.5, 7, 32])
def test_notches_that_both_links_keep_are_no_junk(delay, place):
    shape = 1 - 0.97 * np.exp(-2j * np.pi * delay * (grid(64) - place) / 64)
    gains = np.exp(9j * noise(50, 2, 1).real) * shape + 0.03 * noise(50, 2, 64)
    trace = read(gains, bins="centred")
    assert trace.used_subcarriers == 64


@needs_indoor
def test_the_indoor_notch_stays_even_in_both_links():
    gains = np.load(INDOOR)
    assert read(np.stack([gains[:200, 1], gains[200:400, 1]], axis=1)).used_subcarriers == 56


@pytest.mark.parametrize("drop", ["0,5-7", "[0, 5:7]", [0, 5, 6, 7], np.array([0.0, 5, 6, 7])])
def test_dropped_bins_leave_the_others_in_their_places(drop):
    trace = read(spectra(np.r_[-28:0, 1:29] / 64), drop=drop)
    assert np.flatnonzero(trace.gains[0, 0] == 0).tolist() == [0, 5, 6, 7, 28]
    assert trace.misfit_db < -30


def test_bins_are_dropped_in_the_sweeps_and_the_blocks(capsys):
    gains = wifi(64)
    gains[..., 40:50] *= 0.2
    np.save("t.npy", gains)
    quick = {"snr_db": 10, "max_symbols": 5000, "jobs": 1, "progress": False}
    rates = [
        sim.ser("s4", trace=x, trace_drop="40-49", **quick)["ser"][0] for x in ("t.npy", gains)
    ]
    gains[..., 40:50] = 0
    assert rates == [sim.ser("s4", trace=gains, **quick)["ser"][0]] * 2
    capsys.readouterr()
    grc_menus.channel("trace", {}, ("t.npy", "", "", (), "", "0,40-49"))
    assert "subcarriers 42" in capsys.readouterr().err
    grc_menus.channel("trace", {}, ("t.npy", "", "", (), ""))
    assert "subcarriers 52" in capsys.readouterr().err


def test_lopsided_guards_and_those_at_the_noise_of_a_weak_signal():
    gains, used = spectra(grid(64) / 64), (grid(64) >= -26) & (grid(64) <= 28) & (grid(64) != 0)
    for level in (0.03, 0.45):
        trace = read(gains * used + level * noise(60, 2, 64))
        assert np.array_equal(trace.gains.any(axis=(0, 1)), used)


def test_junk_does_not_hide_which_axis_the_subcarriers_are(capsys):
    gains = np.fft.ifftshift(np.where(wifi(64) == 0, 0.1 * noise(60, 2, 64), wifi(64)), axes=2)
    gains[..., :2] = 90, 2
    assert read(gains.T).used_subcarriers == read(gains).used_subcarriers == 51
    assert "impulse" not in capsys.readouterr().err


def test_training_fields_in_a_row_draw_advice_that_parts_them(capsys):
    fields = np.tile(np.fft.ifftshift(wifi(64), axes=2), 2)
    read(fields)
    assert "snapshot=2,subcarrier" in capsys.readouterr().err
    trace = read(fields, axes="snapshot,link,snapshot=2,subcarrier")
    assert np.array_equal(trace.gains, np.repeat(wifi(64), 2, axis=0))


def test_junk_can_be_kept():
    gains = np.where(wifi(64) == 0, noise(60, 2, 64), wifi(64))
    assert read(gains, drop="none").used_subcarriers == 64


def sinc_taps():
    return noise(100, 2, 3) @ np.sinc(np.arange(-6, 26) - np.array([[0.3], [1.6], [4.4]]))


@pytest.mark.parametrize(
    "taps",
    [
        noise(300, 2, 2) * [1, 0.4],
        noise(300, 2, 6) * np.exp(-np.arange(6) / 3),
        noise(100, 2, 30) * np.exp(-np.arange(30) / 8),
        noise(1, 2, 64) * np.exp(-np.arange(64) / 3),
        noise(100, 2, 64) * np.isin(np.arange(64), [0, 2, 9]),
        noise(100, 2, 128) * (0.01 + np.exp(-abs(np.arange(128) - 20.0))),
        sinc_taps(),
    ],
)
def test_impulse_responses_are_read_as_taps(taps, capsys):
    for trace in (read(taps), read(taps.swapaxes(1, 2), axes="snapshot,tap,link"), pnc.trace(taps)):
        expected = np.fft.fftshift(np.fft.fft(taps, trace.subcarriers), axes=2)
        assert trace.subcarriers >= 64
        assert np.allclose(trace.gains, expected, atol=1e-4)
        assert trace.misfit_db < -25
    said = capsys.readouterr().err
    assert said.count("taps, one sample apart") == 3
    assert read(taps, axes=advice(said, "trace-axes")).subcarriers == taps.shape[2]


def test_taps_may_come_first():
    taps = noise(200, 2, 8) * np.exp(-np.arange(8) / 3)
    assert np.array_equal(read(taps.T).gains, read(taps).gains)


def test_a_column_may_count_the_taps():
    taps = noise(3, 2, 4)
    rows = [(*place, x.real, x.imag) for place, x in np.ndenumerate(taps)]
    np.savetxt("t.csv", rows, header="snapshot link tap re im")
    assert np.array_equal(pnc.load_trace("t.csv").gains, pnc.trace(taps, taps=True).gains)


def test_what_may_be_taps_is_asked_about(capsys):
    assert read(noise(100, 4, 2).swapaxes(1, 2)).subcarriers == 4
    assert advice(capsys.readouterr().err, "trace-axes") == "snapshot,link,tap"


@pytest.mark.parametrize("links, width", [(2, 30), (3, 30), (4, 30), (3, 45), (2, 45), (3, 64)])
@pytest.mark.parametrize("inner", ["link,subcarrier", "subcarrier,link"])
def test_links_that_share_a_row(inner, links, width):
    gains = spectra(grid(width) / 64, (60, links))
    rows = (gains if inner[0] == "l" else gains.swapaxes(1, 2)).reshape(60, -1)
    expected = pnc.trace(gains[:, [links - 1, 0]], quiet=True).gains
    hints = {"axes": f"snapshot,{inner}", "links": (links - 1, 0)}
    if (links, width) == (3, 45):
        with pytest.raises(ValueError, match="link=3"):
            read(rows, **hints)
    else:
        assert np.array_equal(read(rows, **hints).gains, expected)
    hints["axes"] = hints["axes"].replace("link", f"link={links}")
    assert np.array_equal(read(rows, **hints).gains, expected)


@pytest.mark.parametrize("links, size", [(2, 64), (4, 64), (2, 128), (3, 64)])
def test_links_with_guards_that_share_a_row(links, size):
    gains = wifi(size, shape=(60, links))
    trace = read(gains.reshape(60, -1), axes="snapshot,link,subcarrier", links=(0, 1))
    assert np.array_equal(trace.gains, gains[:, :2])


def test_links_that_take_turns_in_the_rows():
    gains = wifi(64, shape=(60, 4))
    trace = read(gains.reshape(240, 64), axes="snapshot,link=4,subcarrier", links=(0, 3))
    assert np.array_equal(trace.gains, gains[:, [0, 3]])


@pytest.mark.parametrize("batch, symbols", [(50, 14), (8, 14), (50, 7)])
def test_a_resource_grid(batch, symbols):
    gains = spectra(grid(64) / 64, (batch, 2))
    seven = np.repeat(gains.reshape(batch, 1, 1, 2, 1, 1, 64), symbols, axis=5)
    named = "snapshot,link,link,link,link,snapshot,subcarrier"
    for hints in ({}, {"links": (0, 1)}, {"axes": named}):
        assert np.array_equal(read(seven, **hints).gains, np.repeat(gains, symbols, axis=0))


def test_the_advice_names_two_links_along_each_axis():
    with pytest.raises(ValueError, match=r"0,3 along the first .* or 0,1 along the second"):
        read(wifi(64, shape=(60, 2, 3)))


def test_one_link_twice_draws_a_warning(capsys):
    read(wifi(64))
    assert "alike" not in capsys.readouterr().err
    read(wifi(64)[:, [0, 0]] * [[1], [1j]] * (1 + 0.1 * noise(60, 2, 64)))
    assert "both links are alike" in capsys.readouterr().err


@pytest.mark.parametrize("gains, option", [([1, 0.1], "0,-20.0"), ([1, 10], "-20.0,0")])
def test_an_imbalance_is_told_with_the_way_to_keep_it(gains, option, capsys):
    read(np.exp(9j * noise(100, 2).real) * gains)
    said = capsys.readouterr().err
    assert "20.0 dB weaker" in said
    assert advice(said, "link-gains-db") == option


@pytest.mark.parametrize(
    "hints, cause",
    [
        ({"drop": "64"}, "from 0 to 63"),
        ({"drop": [-1]}, "from 0 to 63"),
        ({"drop": "0-63"}, "all 64"),
        ({"drop": "1", "axes": "snapshot,link,tap"}, "no bins"),
        ({"axes": "snapshot,link=3,subcarrier"}, "do not fit"),
        ({"axes": "snapshot,link=0,subcarrier"}, "expected axes"),
        ({"axes": "tap,link,subcarrier"}, "at most once"),
    ],
)
def test_wrong_hints_are_refused(hints, cause):
    with pytest.raises(ValueError, match=cause):
        read(wifi(64), **hints)


@pytest.mark.parametrize(
    "size, delays",
    [(64, (0, 24)), (64, range(28)), (128, range(40)), (256, (0, 3.5, 70.2)), (256, range(100))],
)
def test_long_echoes_get_the_taps_that_they_need(size, delays):
    assert pnc.trace(wifi(size, shape=(20, 2), delays=delays, decay=40)).misfit_db < -25


def test_noise_is_not_fitted_as_echoes():
    noisy = wifi(64) + 0.2 * noise(60, 2, 64) * (wifi(64) != 0)
    share = np.mean(abs(noisy - wifi(64)) ** 2) / np.mean(abs(noisy) ** 2)
    assert pnc.trace(noisy).misfit_db > 10 * np.log10(share) - 2


@pytest.mark.parametrize("piece", [50, 2000])
def test_the_virtual_air_plays_a_late_echo_however_it_is_read(piece):
    taps = np.zeros((1, 2, 151))
    taps[..., [0, 150]] = 1, 0.5
    model = pnc.channel_model(trace=pnc.trace(taps, taps=True), snr_db=80, node_cfo=0)
    still = AirSettings.of_model(model).changed(coherence=0, ppm=[0] * 3, lag=[0] * 3)
    air = open_air(still, samp_rate=1e6, fft_len=64, seed=1)
    sender, relay = (_native.virtual_radio(air, name, 0) for name in ("a", "relay"))
    assert sender.send(sender.tick() + 500, 0.1 * np.hanning(20))
    heard = np.zeros(2000, np.complex64)
    for start in range(0, 2000, piece):
        relay.receive(relay.tick() + start, heard[start : start + piece])
    heard -= heard[:400].mean()  # the receiver's DC offset
    first = abs(heard).argmax()
    assert abs(heard[first + 150] / heard[first]) == pytest.approx(0.5, abs=0.02)


def test_an_echo_beyond_the_prefix_costs_frames():
    gains = wifi(256, delays=(0, 40), decay=40)
    quick = {"snr_db": 25, "frames": 40, "jobs": 1, "progress": False}
    assert sim.fer("s4", trace=gains, **quick)["fer"][0] > 0.5
    assert sim.fer("s4", trace=wifi(256), **quick)["fer"][0] < 0.1


@pytest.mark.parametrize(
    "bins, size, border, turn",
    [
        (np.r_[-58:59:4], 128, 0, 1j),
        (np.r_[-58:59:4], 128, 0, -1j),
        (np.r_[-58:-1, 2:59], 128, 0, 1j),
        (np.r_[-122:-1, 2:123], 256, -64, -1),
    ],
)
@pytest.mark.parametrize("delay", [0, 3, -8])
def test_wifi_s_turn_of_the_upper_band_is_undone(delay, bins, size, border, turn, capsys):
    gains = spectra(bins / size) * np.exp(-2j * np.pi * delay * bins / size)
    expected = read(gains).gains
    assert "undone" not in capsys.readouterr().err
    trace = read(gains * np.where(bins < border, 1, turn))
    assert "degrees undone" in capsys.readouterr().err
    assert np.allclose(trace.gains, expected, atol=1e-5)
    assert trace.misfit_db < -30

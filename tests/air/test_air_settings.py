# SPDX-License-Identifier: GPL-3.0-or-later
"""The one description of the air."""

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc.air import AIR_KEYWORDS, AirSettings, change_air, inject, open_air


def opened(air):
    return open_air(air, samp_rate=1e6, fft_len=64, seed=1)


@pytest.mark.parametrize("nonsense", [abs, {"a": 1}, np.nan, 1j, b"x"])
def test_nonsense_in_any_keyword_gets_one_line_that_names_it(nonsense):
    for name in AIR_KEYWORDS:
        with pytest.raises(ValueError, match=f"^{name} must be [^\n]*$"):
            AirSettings.of(**{name: nonsense})
    with pytest.raises(TypeError, match="no keyword 'snr'; try 'snr_db'"):
        AirSettings.of(snr=5)


def test_a_trace_is_a_file_an_array_or_a_trace_and_a_channel_replaces_it(tmp_path):
    gains = np.exp(2j * np.pi * np.random.default_rng(0).random((9, 3)))
    np.save(tmp_path / "h.npy", gains)
    for forms in (
        {"trace": tmp_path / "h.npy", "trace_links": (0, 2)},
        {"trace": gains[:, :2]},
        {"trace": pnc.trace(gains[:, :2])},
    ):
        air = AirSettings.of(**forms).changed(snr_db=7)
        assert air.trace.snapshots == 9 and repr(air.model(1e6)) == "<trace 7 dB>"
        assert AirSettings.of_model(air.model(1e6)).trace.snapshots == 9
        assert repr(air.changed(channel="Multipath").model(1e6)) == "<multipath 7 dB>"


def test_a_change_that_cannot_be_made_is_named():
    air = AirSettings.of(ppm=[1, 2, 3])
    running = opened(air)
    assert running.traits("b").ppm == 2
    change_air(running, air, air.changed(snr_db=3, ppm=np.arange(1, 4)))
    with pytest.raises(ValueError, match=r"^ppm cannot change"):
        change_air(running, air, air.changed(snr_db=3, ppm=None))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("step:c:1", "a fault must be"), ("step:a:1e4", "a step must"), ("gain:a:odd", "stuck")],
)
def test_a_bad_fault_is_refused(fault, cause):
    with pytest.raises(ValueError, match=cause):
        inject(opened(AirSettings()), fault)

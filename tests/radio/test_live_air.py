# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual air's settings reach radios that are already on it."""

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import _native
from gnuradio.pnc.air import AirSettings, change_air, open_air
from processes import wait_until
from testbed import air_name


def test_snr_echoes_and_coherence_change_what_a_radio_hears():
    usual = AirSettings(snr_db=20, coherence=0, receiver_cfo=0, dc_offset_db=-200)
    air = open_air(usual, samp_rate=1e6, fft_len=64, seed=0)
    sender, listener = (_native.virtual_radio(air, name, 1e9) for name in ("a", "relay"))

    def power_db(amplitude):
        start, heard = listener.tick() + 2000, np.zeros(4000, np.complex64)
        assert sender.send(sender.tick() + 1000, np.full(6000, amplitude))
        air.time += 0.01
        listener.receive(start, heard)
        return 10 * np.log10(np.mean(np.abs(heard) ** 2))

    noise = power_db(0)
    change_air(air, usual, quiet := usual.changed(snr_db=50))
    assert noise - power_db(0) == pytest.approx(30, abs=0.5)
    flat = power_db(0.1)
    change_air(air, quiet, weak := quiet.changed(link_gains_db=(-10, 0)))
    assert flat - power_db(0.1) == pytest.approx(10, abs=0.2)
    change_air(air, weak, echoing := quiet.changed(channel="multipath"))
    still = [power_db(0.1) for _ in range(8)]
    assert np.ptp(still) < 0.1 < abs(still[0] - flat)
    change_air(air, echoing, echoing.changed(coherence=0.01))
    assert np.ptp([power_db(0.1) for _ in range(8)]) > 3


def test_the_speed_changes_and_bad_values_are_refused():
    with pnc.VirtualAir(name=air_name(), speed=1e-3) as air:
        air.set_speed(1000)
        wait_until(lambda: air.time > 50, 20)
        for setter in air.set_speed, air.set_coherence, air.set_snr_db:
            with pytest.raises(ValueError, match="not -200"):
                setter(-200)


def test_a_virtual_air_takes_the_keywords_of_every_air():
    with pnc.VirtualAir("eva", name=air_name(), tone_db=-20, clock_ppm=0) as air:
        assert "0.0 ppm" in air.describe("a")
        air.set(channel="tdl-d", delay_spread=3e-7)
        with pytest.raises(ValueError, match="clock_ppm cannot change"):
            air.set(clock_ppm=5)
        with pytest.raises(ValueError, match="delay_spread"):
            air.set(delay_spread=1e-3)
        air.set(tone_db=None)  # What was refused has left no trace.

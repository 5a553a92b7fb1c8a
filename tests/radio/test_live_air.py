# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual air's settings reach radios that are already on it."""

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import _native
from gnuradio.pnc.radio.virtual_air import make_air
from processes import wait_until
from testbed import air_name


def test_snr_echoes_and_coherence_change_what_a_radio_hears():
    channel = pnc.channel_model(snr_db=20, receiver_cfo=0, dc_offset_db=-200)
    air = make_air("", channel, 1e6, 0, 0)
    sender, listener = (_native.virtual_radio(air, name, 1e9) for name in ("a", "relay"))

    def power_db(amplitude):
        start, heard = listener.tick() + 2000, np.zeros(4000, np.complex64)
        assert sender.send(sender.tick() + 1000, np.full(6000, amplitude))
        air.time += 0.01
        listener.receive(start, heard)
        return 10 * np.log10(np.mean(np.abs(heard) ** 2))

    noise = power_db(0)
    air.set_snr_db(50)
    assert noise - power_db(0) == pytest.approx(30, abs=0.5)
    flat = power_db(0.1)
    air.set_echoes(pnc.channel_model("multipath"))
    still = [power_db(0.1) for _ in range(8)]
    assert np.ptp(still) < 0.1 < abs(still[0] - flat)
    air.set_coherence(0.01)
    assert np.ptp([power_db(0.1) for _ in range(8)]) > 3


def test_the_speed_changes_and_bad_values_are_refused():
    with pnc.VirtualAir(name=air_name(), speed=1e-3) as air:
        air.set_speed(1000)
        wait_until(lambda: air.time > 50, 20)
        for setter in air.set_speed, air.set_coherence, air.set_snr_db:
            with pytest.raises(ValueError, match="not -200"):
                setter(-200)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Three processes on the virtual makes, and the flaws that those share."""

import numpy as np
import pytest
from gnuradio.pnc import _native
from gnuradio.pnc.air import AirSettings, open_air
from gnuradio.pnc.air.settings import MAKES
from processes import wait_until
from testbed import Lab, longest_pause


@pytest.mark.parametrize("makes", [("pluto", "lime", "b200"), ("n210", "bladerf2", "pluto")])
def test_a_file_crosses_all_three_back_ends(tmp_path, makes):
    data = np.random.default_rng(0).bytes(20_000)
    (tmp_path / "file").write_bytes(data)
    with Lab(tmp_path, speed=2, radios=makes) as lab:
        lab.start("relay")
        lab.start("b", "--receive inbox")
        assert lab.start("a", "--send file").wait(60) == 0
    assert (tmp_path / "inbox" / "file").read_bytes() == data


def test_a_file_crosses_an_adaptive_link_whose_nodes_find_their_leads(tmp_path):
    data = np.random.default_rng(0).bytes(100_000)
    (tmp_path / "file").write_bytes(data)
    with Lab(tmp_path, radios=("pluto", "lime", "b200")) as lab:
        lab.start("relay", "--scheme auto", lead="auto")
        lab.start("b", "--receive inbox", lead="auto")
        assert lab.start("a", "--send file", lead="auto").wait(60) == 0
    assert (tmp_path / "inbox" / "file").read_bytes() == data
    assert len({each["lead_ms"] for each in lab.log("relay")}) > 1
    assert any("qam" in each.get("rate_a", "") for each in lab.log("a"))


@pytest.mark.parametrize("radio", ["a", "relay"])
def test_traffic_resumes_within_a_second_of_a_silent_fault(tmp_path, radio):
    """B's clock is left alone, so its log measures air time."""
    with Lab(tmp_path, speed=2, radios=("b200", "ideal", "b200")) as lab:
        for node in ("relay", "a", "b"):
            lab.start(node)
        lab.wait_for_frames(5)
        steps = [(lab.air.inject_clock_step, (seconds,)) for seconds in (0.005, -0.005, 30, -30)]
        for inject, values in [*steps, *((lab.air.inject_loss, x) for x in ((777, 0), (0, 777)))]:
            inject(radio, *values)
            over = lab.air.time + 0.3
            wait_until(lambda over=over: lab.air.time > over)
            lab.wait_for_frames(3)
        assert longest_pause(lab.log("b")) < 1


def heard_of(make, tone):
    """The spectrum that the relay hears of A's tone, in dB relative to an ideal radio's."""
    clean = AirSettings(snr_db=80, node_cfo=0, receiver_cfo=0, dc_offset_db=-200)
    alike = clean.changed(ppm=(0, 0, 0), lag=(0, 0, 0), radios=(make,) * 3)
    air = open_air(alike, samp_rate=1e6, fft_len=64, seed=1)
    a, relay = (_native.virtual_radio(air, name, 1e6) for name in ("a", "relay"))
    assert a.send(a.tick() + 1000, 0.15 * np.exp(2j * np.pi * tone * np.arange(3000)))
    start, out = relay.tick() + 2000, np.empty(1000, np.complex64)
    air.time += 0.01
    relay.receive(start, out)
    return 20 * np.log10(np.abs(np.fft.fft(out)) / 150 + 1e-9)


@pytest.mark.parametrize("make", MAKES[1:])
def test_a_make_has_filters_and_an_image(make):
    middle, edge = heard_of(make, 0.1), heard_of(make, 0.44)
    assert middle[100] == pytest.approx(0, abs=0.2) and edge[440] < -3
    assert -55 < middle[-100] < -28 and heard_of("ideal", 0.1)[-100] < -70

# SPDX-License-Identifier: GPL-3.0-or-later
"""What single makes need: their antennas, their filters, and their settings back afterwards."""

import signal
import sys
from contextlib import closing

import numpy as np
import pytest
from gnuradio import blocks, gr, pnc
from gnuradio.pnc.host.probe import probe_radio
from gnuradio.pnc.radio.backend import Tuning
from gnuradio.pnc.radio.devices import open_radio
from gnuradio.pnc.radio.iio_context import IioContext
from processes import background, wait_until
from testbed import air_name

FREQ = 2.45e9
PLUTO_SETTINGS = (
    "out_altvoltage1_TX_LO_powerdown",
    "out_altvoltage1_TX_LO_frequency",
    "out_altvoltage0_RX_LO_frequency",
    "out_voltage0_hardwaregain",
    "in_voltage0_gain_control_mode",
    "in_voltage_rf_bandwidth",
    "out_voltage_rf_bandwidth",
    "in_voltage_sampling_frequency",
    "in_out_voltage_filter_fir_en",
)


def air_of(make):
    channel = pnc.channel_model(snr_db=30, receiver_cfo=0, dc_offset_db=-200)
    return pnc.VirtualAir(channel, name=air_name(), radios=(make,) * 3, speed=3)


def beacons_arrive(air, extra="", retune=None, **tuning):
    """Whether A hears the relay's bursts well above its noise."""
    graph, heard = gr.top_block(), blocks.vector_sink_c()
    relay, a = (pnc.transceiver(air.device(x) + extra, 1e6, FREQ, **tuning) for x in ("relay", "a"))
    for radio in (relay, a):
        radio.set_freq(retune)
    graph.connect(relay, pnc.relay_node("s4", 1e6, payload=300, lead_ms=60), relay)
    graph.connect(a, pnc.end_node("s4", "a", 1e6, transmit=False), a)
    graph.connect(a, heard)
    graph.start()
    try:
        wait_until(lambda: len(air.burst_gains("relay")) > 15, 20)
    finally:
        graph.stop()
        graph.wait()
    samples = np.array(heard.data())
    powers = samples[: len(samples) // 200 * 200].reshape(-1, 200).var(axis=1)
    return powers.max() > 100 * np.median(powers)


@pytest.mark.parametrize("lo_offset, retune", [(0, None), (1e6, None), (1e6, 868e6)])
def test_a_limesdr_mini_is_on_the_path_for_its_band(lo_offset, retune):
    with air_of("lime_mini") as air:
        assert beacons_arrive(air, lo_offset=lo_offset, retune=retune)


@pytest.mark.parametrize(
    "antennas, arrive",
    [
        ({}, True),
        ({"antenna": "TX/RX"}, True),
        ({"antenna": "TX/RX0"}, True),
        ({"rx_antenna": "RX2"}, False),
    ],
)
def test_an_x410_listens_on_the_port_that_has_the_antenna(antennas, arrive):
    with air_of("x410") as air:
        assert beacons_arrive(air, ",rx_port=0", **antennas) == arrive


def test_an_n310_is_not_started_anew_for_its_bandwidth():
    with air_of("n310") as air:
        source = open_radio(Tuning(air.device("a"), FREQ), 1e6).source
        assert source.get_mboard_sensor("restarts", 0).to_int() == 0
        source.set_bandwidth(20e6, 0)
        assert source.get_mboard_sensor("restarts", 0).to_int() == 1


@pytest.mark.parametrize("make, told", [("n310", True), ("x410", True), ("n210", False)])
def test_probe_tells_of_a_usrp_that_sends_the_rest_of_a_late_burst(make, told):
    with air_of(make) as air:
        report = probe_radio(Tuning(air.device("a")), 1e6)
    assert any("rest of a burst" in note for note in report["notes"]) == told


def settings_of(device):
    with closing(IioContext(device)) as context:
        return {name: context.read(name) for name in PLUTO_SETTINGS}


@pytest.mark.parametrize(
    "off, tuning", [("0", {}), ("1", {"freq": 1e9}), ("0", {"freq": 1e9, "tx_gain": 5})]
)
def test_probe_leaves_a_pluto_as_it_was(off, tuning):
    with air_of("pluto") as air:
        with closing(IioContext(air.device("a"))) as context:
            context.write(PLUTO_SETTINGS[0], off)
        found = settings_of(air.device("a"))
        report = probe_radio(Tuning(air.device("a"), **tuning), 1e6)
        assert bool(report["problems"]) == ("tx_gain" in tuning)
        assert settings_of(air.device("a")) == found


FLOWGRAPH = """
import signal, sys, time
from gnuradio import gr, pnc
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
graph, radio = gr.top_block(), pnc.transceiver(sys.argv[1], 1e6, 1e9)
graph.connect(radio, pnc.relay_node("s4", 1e6), radio)
graph.start()
try:
    time.sleep(60)
finally:
    graph.stop()
    graph.wait()
"""


@pytest.mark.parametrize(
    "command",
    [("gr_pnc", "node", "relay", "--freq", "1e9", "--device"), (sys.executable, "-c", FLOWGRAPH)],
    ids=["node", "flowgraph"],
)
def test_so_does_ctrl_c_and_the_last_bursts_stay_quiet(command):
    with air_of("pluto") as air:
        device = air.device("relay")
        found = settings_of(device)
        with background(*command, device) as process:
            wait_until(lambda: len(air.burst_gains("relay")) > 3, 30)
            process.send_signal(signal.SIGINT)
            process.wait(20)
        assert settings_of(device) == found
        assert max(air.burst_gains("relay")) == pytest.approx(0, abs=0.01)

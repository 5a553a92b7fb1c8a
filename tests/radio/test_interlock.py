# SPDX-License-Identifier: GPL-3.0-or-later
"""No burst is on the air at more than the gain that was asked for, whatever the driver does."""

import json
from contextlib import closing, contextmanager

import pytest
from gnuradio import gr, pnc
from gnuradio.pnc.radio import pluto
from gnuradio.pnc.radio.gain_ranges import checked_tx_range
from processes import wait_until
from support import gr_pnc
from testbed import air_name

FREQ = 2.45e9
LOWEST = {"b200": 0, "lime": -12, "bladerf2": -89.75, "pluto": -89.75, "pluto_old": -89.75}
MAKES = ("b200", "lime", "bladerf2", "pluto")


def air_of(make, fault="none"):
    air = pnc.VirtualAir(name=air_name(), radios=("ideal", "ideal", make), speed=2)
    air.inject_gain_fault("relay", fault)
    return air


class Beacon:
    """A relay by itself. Its gains are those on the air, in dB above the radio's lowest."""

    def __init__(self, air, freq=FREQ, **tuning):
        self.air, self.graph = air, gr.top_block()
        self.radio = pnc.transceiver(air.device("relay"), 1e6, freq, **tuning)
        self.node = pnc.relay_node("s4", 1e6, payload=300, lead_ms=60)
        self.graph.connect(self.radio, self.node, self.radio)

    @contextmanager
    def running(self):
        self.graph.start()
        try:
            yield self
        finally:
            self.graph.stop()
            self.graph.wait()

    def gains(self):
        return self.air.burst_gains("relay")

    def next_gains(self):
        """Waits for more bursts, and gives the gains of those."""
        before = len(self.gains())
        wait_until(lambda: len(self.gains()) > before + 2, 20)
        return self.gains()[before:]

    def wait(self):
        """For several times as long as a burst needs to get out."""
        until = self.node.progress().samples_heard + 250_000
        wait_until(lambda: self.node.progress().samples_heard > until, 20)


@pytest.mark.parametrize("make", ["bladerf2", "pluto_old"])
@pytest.mark.parametrize("tx_gain, on_air", [(None, 0), (-40, 49.75)])
def test_a_radio_sends_at_the_gain_that_was_asked(make, tx_gain, on_air):
    with air_of(make) as air, Beacon(air, tx_gain=tx_gain).running() as beacon:
        assert beacon.next_gains()[-1] == pytest.approx(on_air, abs=0.01)
        assert max(beacon.gains()) == pytest.approx(on_air, abs=0.01)


@pytest.mark.parametrize("make", ["bladerf2", "pluto_old"])
def test_probe_sends_at_the_lowest_gain(make):
    with air_of(make) as air:
        air.set_speed(4)
        gr_pnc("probe --freq 2.45e9 --device", air.device("relay"))
        assert max(air.burst_gains("relay")) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("make", MAKES)
@pytest.mark.parametrize("fault", ["reset", "cached"])
def test_a_gain_that_the_driver_loses_is_set_again_in_time(make, fault):
    with air_of(make, fault) as air, Beacon(air).running() as beacon:
        beacon.next_gains()
        beacon.radio.set_freq(FREQ + 1e6)
        beacon.next_gains()
        assert max(beacon.gains()) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("make", ["lime", "bladerf2"])
def test_so_it_is_after_a_restart_of_the_stream_or_the_flowgraph(make):
    with air_of(make, "cached") as air:
        beacon = Beacon(air)
        with beacon.running():
            beacon.next_gains()
            beacon.wait()
            air.inject_clock_step("relay", -0.1)  # Undoing it restarts the transmit stream.
            beacon.wait()
            beacon.next_gains()
        with beacon.running():
            beacon.next_gains()
        assert max(beacon.gains()) == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("make", MAKES)
@pytest.mark.parametrize("fault", ["stuck", "nan", "unreadable", "range"])
def test_a_driver_that_lies_never_gets_a_burst(make, fault):
    with air_of(make, fault) as air:
        try:
            with Beacon(air).running() as beacon:
                beacon.wait()
            assert air.burst_gains("relay") == []
            reason = beacon.radio.describe()["problem"]
        except ValueError as refusal:
            reason = str(refusal)
        assert "gain" in reason and air.burst_gains("relay") == []


@pytest.mark.parametrize("make", MAKES)
@pytest.mark.parametrize("fault", ["stuck", "unreadable"])
def test_the_gain_changes_between_bursts_and_is_checked_each_time(make, fault):
    with air_of(make) as air, Beacon(air).running() as beacon:
        beacon.next_gains()
        sent = len(beacon.gains())
        beacon.radio.set_tx_gain(LOWEST[make] + 10.3)
        assert beacon.next_gains()[-1] == pytest.approx(9.9, abs=0.4)
        assert max(beacon.gains()[:sent]) == pytest.approx(0, abs=0.01)

        air.inject_gain_fault("relay", fault)
        beacon.radio.set_tx_gain(None)
        sent = len(beacon.gains())
        beacon.wait()
        assert len(beacon.gains()) == sent and max(beacon.gains()) <= 10.3
        assert "transmit gain" in beacon.radio.problem

        air.inject_gain_fault("relay", "none")
        beacon.radio.set_tx_gain(None)
        assert max(beacon.next_gains()) == pytest.approx(0, abs=0.01)
        assert beacon.radio.problem is None


@pytest.mark.parametrize("fault", ["stuck", "nan", "unreadable"])
def test_a_pluto_on_usb_is_checked_through_gr_iio(fault, monkeypatch):
    monkeypatch.setattr(pluto, "_USB", "ip:")
    with air_of("pluto", "cached") as air:
        beacon = Beacon(air, tx_gain=-80)
        with closing(beacon.radio), beacon.running():
            assert max(beacon.next_gains()) == pytest.approx(9.75, abs=0.01)
            air.inject_gain_fault("relay", fault)
            beacon.radio.set_tx_gain(-81)
            beacon.wait()
            assert beacon.radio.problem and max(beacon.gains()) == pytest.approx(9.75, abs=0.01)


def test_a_refused_change_leaves_the_radio_sending_and_a_closed_one_is_silent():
    with air_of("b200") as air, Beacon(air, tx_gain=5).running() as beacon:
        for change, value in ((beacon.radio.set_tx_gain, 95), (beacon.radio.set_freq, 1e6)):
            with pytest.raises(ValueError, match="radio's"):
                change(value)
            assert max(beacon.next_gains()) == pytest.approx(5, abs=0.01)
        beacon.radio.close()
        sent = len(beacon.gains())
        beacon.wait()
        assert len(beacon.gains()) == sent


def test_the_commands_say_why_they_are_silent():
    with air_of("b200") as air:
        gr_pnc("air --inject gain:relay:stuck --name", air.name)
        radio = ("--freq 2.45e9 --device", air.device("relay"))
        node = gr_pnc("node relay --duration 5 " + radio[0], radio[1], status=1)
        probe = gr_pnc("probe --json " + radio[0], radio[1], status=1)
        assert air.burst_gains("relay") == []
    (problem,) = json.loads(probe.stdout)["problems"]
    assert "is 25 dB, although 0 dB was set" in problem and problem in node.stderr


@pytest.mark.parametrize(
    "hardware, low, high",
    [
        ("B210", 10, 89.75),
        ("n310", 0, 650),
        ("LimeSDR-Mini_v2", 0, 76),
        ("bladerf2", 0, 89.75),
        ("another make", 0, 89750),
        ("another make", 30, 0),
        ("another make", float("nan"), 0),
    ],
)
def test_a_senseless_range_is_refused(hardware, low, high):
    with pytest.raises(ValueError, match="makes no sense"):
        checked_tx_range(hardware, low, high)

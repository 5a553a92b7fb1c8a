# SPDX-License-Identifier: GPL-3.0-or-later
"""Each trap of a USRP's driver: first with gr-uhd used plainly, then through our back end."""

import time
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, pnc, uhd
from gnuradio.pnc.blocks.radio_time import to_tick, to_time
from gnuradio.pnc.radio import usrp
from gnuradio.pnc.radio.backend import Tuning
from gnuradio.pnc.radio.devices import open_radio
from processes import wait_until
from support import tag
from testbed import air_name

FREQ = 2.45e9


def air_of(make, rate=250e3, **options):
    channel = pnc.channel_model(snr_db=40, receiver_cfo=0, dc_offset_db=-200)
    options |= {"radios": [make] * 3, "ppm": [0] * 3, "lag": [0] * 3}
    return pnc.VirtualAir(channel, rate, name=air_name(), **options)


def plain(air, extra="", rate=None):
    """Radio A, with nothing but gr-uhd's defaults."""
    device, stream = air.device("a") + extra, uhd.stream_args("fc32", channels=[0])
    source, sink = uhd.usrp_source(device, stream), uhd.usrp_sink(device, stream, "packet_len")
    for side in (source, sink) if rate else ():
        side.set_samp_rate(rate)
        side.set_center_freq(FREQ, 0)
    return SimpleNamespace(source=source, sink=sink)


def ours(air, extra="", rate=250e3, radio="a", **tuning):
    return open_radio(Tuning(air.device(radio) + extra, **{"freq": FREQ} | tuning), rate)


@contextmanager
def running(*chains):
    graph = gr.top_block()
    for chain in chains:
        graph.connect(*chain)
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def offsets(heard, rate=250e3):
    """For each rx_time tag, the radio's tick less the number of its sample."""
    times = [x for x in heard.tags() if str(x.key) == "rx_time"]
    return [to_tick(x.value, rate) - x.offset for x in times]


def now(radio):
    return radio.source.get_time_now().get_real_secs()


def run_for(air, seconds):
    until = air.time + seconds
    wait_until(lambda: air.time > until, 20)


@pytest.mark.parametrize("rate", [1.5e6, 1.92e6, 2.5e6, 3e6, 5e6, 10e6])
def test_a_b200_meets_rates_that_it_does_not_list(rate):
    with air_of("b200", rate) as air:
        assert plain(air).source.get_samp_rates().clip(rate, False) != pytest.approx(rate, 1e-3)
        radio = ours(air, rate=rate)
        assert radio.samp_rate == radio.sink.get_samp_rate() == rate


def test_an_n210_coerces_its_rate_and_we_report_that():
    with air_of("n210", 100e6 / 33) as air:
        assert plain(air, rate=3e6).source.get_samp_rate() == 100e6 / 33
        assert pnc.transceiver(air.device("a"), 3e6).samp_rate == 100e6 / 33
        with pytest.raises(ValueError, match="is 2000000, but its virtual air runs at 3030303"):
            ours(air, rate=2e6, radio="b")


def test_a_b200_steps_a_time_that_was_set_by_pps_before_the_rate():
    with air_of("b200", speed=5) as air:
        old = plain(air)
        old.source.set_time_next_pps(uhd.time_spec(100))
        old.source.set_samp_rate(200e3)  # The master clock changes.
        new = ours(air, radio="b", external_reference=True)
        heard = blocks.vector_sink_c()
        with running((old.source, heard), (new.source, (steady := blocks.vector_sink_c()))):
            wait_until(lambda: heard.tags() and steady.tags(), 20)
            run_for(air, 2.1)
            assert len(offsets(heard)) == 1  # gr-uhd does not tell.
            air.set_speed(0.2)
            new.ask_time()
            usrp.Usrp.ask_time(old)
            wait_until(lambda: len(offsets(heard)) == len(offsets(steady)) == 2, 20)
        assert np.diff(offsets(heard)) == pytest.approx(1250, abs=1)
        assert np.diff(offsets(steady)) == pytest.approx(0, abs=1)


def test_a_mini_has_one_reference_input():
    with air_of("b200") as air:
        source = plain(air, ",product=B205mini").source
        source.set_clock_source("external", 0)
        with pytest.raises(RuntimeError, match="one input"):
            source.set_time_source("external", 0)
        radio = ours(air, ",product=B205mini", radio="b", external_reference=True)
        assert radio.source.get_mboard_sensor("ref_locked", 0).to_bool()
        assert radio.describe()["hardware"] == "virtual B205mini"


@pytest.mark.parametrize("make", ["b200", "n210"])
def test_a_missing_reference_is_noticed(make, monkeypatch):
    monkeypatch.setattr(usrp, "_LOCK_WAIT_S", 0.05)
    with air_of(make) as air:
        source = plain(air, ",reference=0").source
        source.set_clock_source("external", 0)
        assert not source.get_mboard_sensor("ref_locked", 0).to_bool()
        with pytest.raises(ValueError, match="did not lock"):
            ours(air, ",reference=0", radio="b", external_reference=True)


class stall(gr.sync_block):
    """Takes nothing until it is let go."""

    def __init__(self):
        super().__init__("stall", [np.complex64], None)
        self.held, self.taken = True, 0

    def work(self, input_items, output_items):
        if self.held:
            time.sleep(0.002)
            return 0
        self.taken += len(input_items[0])
        return len(input_items[0])


@pytest.mark.parametrize("opener, tags", [(plain, 2), (ours, 1)])
def test_a_b200_outlasts_a_stall_only_with_more_frames(opener, tags):
    with air_of("b200", 2e6, speed=0.1, real_time=True) as air:
        radio, heard, slow = opener(air, rate=2e6), blocks.vector_sink_c(), stall()
        with running((radio.source, heard), (radio.source, slow)):
            wait_until(heard.tags, 20)
            run_for(air, 0.04)
            slow.held = False
            wait_until(lambda: slow.taken > 100_000, 20)
        assert min(len(offsets(heard, 2e6)), 2) == tags


def test_antenna_bandwidth_gain_and_agc():
    with air_of("b200", 1e6) as air:
        old = plain(air, rate=1e6)
        assert (old.source.get_antenna(0), old.source.get_bandwidth(0)) == ("RX2", 56e6)
        old.source.set_rx_agc(True, 0)
        old.source.set_gain(7, 0)
        old.sink.set_gain(80, 0)
        assert old.source.get_gain(0) != 7
        told = ours(air, rate=1e6, rx_gain=7, lo_offset=-1e6).describe()  # the same radio
        both = {"freq": FREQ, "antenna": "TX/RX", "bandwidth": 3e6}
        assert told["rx"] == both | {"gain": 7, "gain_range": (0, 76)}
        assert told["tx"] == both | {"gain": 0, "gain_range": (0, 89.75)}


@pytest.mark.parametrize(
    "make, opener, left",
    [
        ("b200", plain, 4950 - 2040),
        ("n210", plain, 4950 - 363),
        ("b200", ours, 0),
        ("n210", ours, 0),
        ("n310", ours, 4950 - 364),
    ],
)
def test_a_late_burst_is_dropped_whole_unless_the_usrp_has_rfnoc(make, opener, left):
    with air_of(make, speed=0.5) as air:
        radio, relay = opener(air, rate=250e3), ours(air, radio="relay")
        start = round((now(radio) + 0.15) * 250e3)
        tags = [
            tag(5000 * n, key, value)
            for n in range(2)
            for key, value in (
                ("packet_len", pmt.from_long(5000)),
                ("tx_time", to_time(start + 6000 * n, 250e3)),
            )
        ]
        burst = [0.15] * 4950 + [0] * 50  # The filters cut a burst's tail.
        bursts, heard = blocks.vector_source_c(burst * 2, tags=tags), blocks.vector_sink_c()
        air.inject_late_burst("a")
        with running((bursts, radio.sink), (relay.source, heard)):
            run_for(air, 0.22)
        level = np.abs(heard.data())
        on_air = np.sum(level > level.max() / 2)
        assert on_air == pytest.approx(4950 + left, abs=4)


def test_the_bridges_dummy_mixer_does_not_pass_for_a_real_one():
    with air_of("n210") as air:
        source = plain(air, ",mixer=0").source
        tuned = source.set_center_freq(uhd.tune_request(FREQ, 1e4), 0)
        assert (source.get_center_freq(0), tuned.actual_rf_freq) == (FREQ, FREQ + 1e4)
        with pytest.raises(ValueError, match="no digital mixer"):
            ours(air, ",mixer=0", lo_offset=1e4)
        assert ours(air, ",mixer=0").describe()["tx"]["freq"] == FREQ
        assert ours(air, radio="b", lo_offset=1e4).describe()["tx"]["freq"] == FREQ


def test_the_time_can_be_set_and_asked_for():
    with air_of("b200") as air:
        radio, heard = ours(air), blocks.vector_sink_c()
        with running((radio.source, heard)):
            wait_until(heard.tags, 20)
            radio.set_time(77)
            run_for(air, 0.02)
            radio.ask_time()
            wait_until(lambda: len(offsets(heard)) == 2, 20)
            assert 77 < now(radio) < 87
        assert offsets(heard)[1] / 250e3 == pytest.approx(77, abs=2)


@pytest.mark.parametrize(
    "options, words",
    [
        ({"rate": 1e8}, "no master clock"),
        ({"freq": 1e6}, "nearest frequency"),
        ({"tx_gain": 95}, "from 0 to 89.75"),
        ({"antenna": "RX2"}, "transmit on the antenna TX/RX, not 'RX2'"),
        ({"lo_offset": 4e7}, "outside the radio's filter"),
        ({"extra": ",num_recv_frames=many"}, "num_recv_frames must be"),
    ],
)
def test_refusals_are_one_line(options, words):
    with air_of("b200") as air, pytest.raises(ValueError, match=words) as refusal:
        ours(air, **options)
    assert "\n" not in str(refusal.value)


def test_a_radio_without_a_serial_number_is_described():
    with air_of("ideal") as air:
        assert ours(air).describe()["tx"]["gain_range"] == (0, 30)


def test_a_refused_frequency_leaves_the_radio_where_it_was():
    with air_of("n210") as air:
        radio = ours(air)
        with pytest.raises(ValueError, match="nearest frequency"):
            radio.set_freq(5.8e9)
        assert {radio.describe()[side]["freq"] for side in ("rx", "tx")} == {FREQ}

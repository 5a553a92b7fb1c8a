# SPDX-License-Identifier: GPL-3.0-or-later
import json
import shlex

import pytest
from gnuradio import pnc
from gnuradio.pnc.cli.commands import node
from gnuradio.pnc.cli.parser import Parser
from gnuradio.pnc.host.probe import probe_radio
from gnuradio.pnc.radio.backend import Tuning
from gnuradio.pnc.report.probe_report import describe_probe
from support import gr_pnc
from testbed import air_name


def air_of(make="ideal", lag=37.4, **options):
    return pnc.VirtualAir(name=air_name(), radios=(make,) * 3, lag=(lag, 0, 0), speed=3, **options)


@pytest.mark.parametrize(
    "make, lag",
    [("ideal", 600.5), ("b200", 37.4), ("n210", 11.5), ("lime", 90), ("bladerf2", 52.7)],
)
def test_it_finds_the_lag_at_the_lowest_gain(make, lag):
    with air_of(make, lag) as air:
        report = probe_radio(Tuning(air.device("a"), 2.45e9), 1e6)
    assert report["problems"] == []
    assert report["lag"] == pytest.approx(lag, abs=1)
    assert report["tx"]["gain"] == report["tx"]["gain_range"][0]
    parser = Parser()
    node.configure(parser)
    args = parser.parse_args(shlex.split(report["command"])[2:])
    assert args.guard > lag + 32 and args.lead_ms > report["latency_ms"]
    assert report["command"] in describe_probe(report)


def test_without_a_frequency_it_only_listens():
    with air_of(interference=0.2) as air:
        report = probe_radio(Tuning(air.device("a")), 1e6)
    assert report["busy"] == pytest.approx(0.25, abs=0.08)
    assert "lag" not in report and "others use this band" in describe_probe(report)


@pytest.mark.parametrize(
    "lag, snr_db, cause", [(5000, 25, "longest guard"), (20, -30, "did not hear")]
)
def test_it_names_why_a_radio_cannot_work(lag, snr_db, cause):
    with air_of(lag=lag, channel=pnc.channel_model(snr_db=snr_db, clip_db=60)) as air:
        report = probe_radio(Tuning(air.device("a"), 2.45e9), 1e6)
    assert cause in report["problems"][0] and "command" not in report


def test_the_command_reports_a_radio_without_a_clock():
    with air_of() as air:
        done = gr_pnc("probe --json --device", air.device("a") + ",timestamps=0", status=1)
    assert "no timestamps" in json.loads(done.stdout)["problems"][0]
    assert "no timestamps" in done.stderr

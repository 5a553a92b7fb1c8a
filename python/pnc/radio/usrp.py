# SPDX-License-Identifier: GPL-3.0-or-later
"""USRPs, through gr-uhd. It also opens whatever else the UHD-Soapy bridge can."""

import os
from typing import Any

import pmt

from ..blocks.station_block import NO_TIMESTAMPS
from .backend import Backend, Tuning, gain_within, require_close


class Usrp(Backend):
    name = "gr-uhd"

    def __init__(self, tuning: Tuning, samp_rate: float) -> None:
        os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
        os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")  # The counters say the same.
        from gnuradio import uhd  # UHD reads those as it loads.

        self._uhd, self._lo_offset = uhd, tuning.lo_offset
        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        try:
            self.source = uhd.usrp_source(tuning.device, stream)
            self.sink = uhd.usrp_sink(tuning.device, stream, "packet_len")
            self.set_tx_gain(tuning.tx_gain)
            self.set_rx_gain(tuning.rx_gain)
            if tuning.external_reference:
                self.source.set_clock_source("external", 0)
            antennas = (tuning.rx_antenna or tuning.antenna, tuning.antenna)
            for side, antenna in zip((self.source, self.sink), antennas):
                side.set_samp_rate(samp_rate)
                if antenna:
                    side.set_antenna(antenna, 0)
            if tuning.freq:
                self.set_freq(tuning.freq)
        except RuntimeError as error:
            raise ValueError(f"cannot open the radio '{tuning.device}': {error}") from None
        self.samp_rate = self.source.get_samp_rate()
        require_close("sample rate", self.samp_rate, samp_rate)
        if self.source.get_time_now().get_real_secs() == 0:
            raise ValueError(NO_TIMESTAMPS)

    def set_freq(self, freq: float) -> None:
        for side in (self.source, self.sink):
            side.set_center_freq(self._uhd.tune_request(freq, self._lo_offset), 0)
            require_close("frequency", side.get_center_freq(0), freq)

    def set_tx_gain(self, gain: float | None) -> None:
        self.sink.set_gain(gain_within("--tx-gain", gain, *_gain_range(self.sink)), 0)

    def set_rx_gain(self, gain: float) -> None:
        self.source.set_gain(gain_within("--rx-gain", gain, *_gain_range(self.source)), 0)

    def ask_time(self) -> None:
        self.source.to_basic_block()._post(pmt.intern("command"), pmt.to_pmt({"tag": True}))

    def set_time(self, seconds: float) -> None:
        self.source.set_time_now(self._uhd.time_spec(seconds), 0)

    def describe(self) -> dict[str, Any]:
        sides = {
            name: {
                "freq": side.get_center_freq(0),
                "gain": side.get_gain(0),
                "gain_range": _gain_range(side),
                "antenna": side.get_antenna(0),
                "bandwidth": side.get_bandwidth(0),
            }
            for name, side in (("rx", self.source), ("tx", self.sink))
        }
        return {"hardware": self.source.get_usrp_info(0).get("mboard_id", ""), **sides}


def _gain_range(side: Any) -> tuple[float, float]:
    return side.get_gain_range(0).start(), side.get_gain_range(0).stop()

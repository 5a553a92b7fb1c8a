# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a radio through gr-uhd and connects a node to it."""

import math
import os
import time
from dataclasses import dataclass

from gnuradio import gr

from .. import _native
from ..blocks.station_block import NO_TIMESTAMPS
from .virtual_air import RADIOS, default_name

_AIR_WAIT_S = 10


@dataclass(frozen=True)
class Tuning:
    device: str | None = None
    freq: float | None = None
    tx_gain: float = 0
    rx_gain: float = 0
    lo_offset: float = 0
    antenna: str | None = None
    rx_antenna: str | None = None
    external_reference: bool = False


class Usrp:
    """Both directions of one radio, tuned but not yet streaming."""

    def __init__(self, tuning: Tuning, samp_rate: float) -> None:
        if tuning.freq is None:
            raise ValueError("--freq is required: nothing transmits without a frequency")
        if tuning.device is None:
            raise ValueError("--device is required: the radio is never searched for")
        self.freq = tuning.freq
        device = _checked(tuning.device)
        os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
        os.environ.setdefault("UHD_LOG_FASTPATH_DISABLE", "1")  # The counters say the same.
        from gnuradio import uhd  # UHD reads those as it loads.

        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        try:
            self.source = uhd.usrp_source(device, stream)
            self.sink = uhd.usrp_sink(device, stream, "packet_len")
            if tuning.external_reference:
                self.source.set_clock_source("external", 0)
                self.source.set_time_source("external", 0)
                self.source.set_time_unknown_pps(uhd.time_spec(0))
            nearest = self.source.get_samp_rates().clip(samp_rate, False)
            _require_close("sample rate", nearest, samp_rate)
            sides = (
                (self.source, "--rx-gain", tuning.rx_gain, tuning.rx_antenna or tuning.antenna),
                (self.sink, "--tx-gain", tuning.tx_gain, tuning.antenna),
            )
            for side, option, gain, antenna in sides:
                side.set_samp_rate(samp_rate)
                side.set_center_freq(uhd.tune_request(tuning.freq, tuning.lo_offset), 0)
                low, high = side.get_gain_range(0).start(), side.get_gain_range(0).stop()
                if gain and not low <= gain <= high:  # The default, 0, becomes the lowest.
                    raise ValueError(
                        f"this radio's {option} is from {low:g} to {high:g}, not {gain:g}"
                    )
                side.set_gain(gain, 0)
                if antenna:
                    side.set_antenna(antenna, 0)
        except RuntimeError as error:
            raise ValueError(f"cannot open the radio '{device}': {error}") from None

        for side, *_ in sides:
            _require_close("sample rate", side.get_samp_rate(), samp_rate)
            _require_close("frequency", side.get_center_freq(0), tuning.freq)
        if self.source.get_time_now().get_real_secs() == 0:
            raise ValueError(NO_TIMESTAMPS)
        self.samp_rate: float = self.source.get_samp_rate()

    def connect(self, graph: gr.top_block, node: gr.hier_block2) -> None:
        graph.connect(self.source, node, self.sink)
        graph.msg_connect(self.sink, "async_msgs", node, "async_msgs")


def _require_close(what: str, got: float, wanted: float) -> None:
    if not math.isclose(got, wanted, rel_tol=1e-5):
        raise ValueError(f"the radio's nearest {what} to {wanted:.10g} is {got:.10g}")


def _checked(device: str) -> str:
    """Device arguments that name a radio. Without any, UHD would search the whole network."""
    fields = {
        key.strip(): value.strip()
        for key, _, value in (x.partition("=") for x in device.split(","))
    }
    if not any(fields.values()):
        raise ValueError(f"--device must name a radio, as in type=b200 or addr=..., not '{device}'")
    if "driver" in fields and "type" not in fields:
        device = f"type=soapy,{device}"
    if fields.get("driver") == "pnc":
        if fields.get("serial") not in RADIOS:
            raise ValueError(f"a virtual radio needs serial=a, b or relay, not '{device}'")
        _wait_for_air(fields.get("air", default_name()))
    return device


def _wait_for_air(name: str) -> None:
    """It may have been started a moment ago."""
    deadline = time.monotonic() + _AIR_WAIT_S
    while True:
        try:
            _native.air(name)
            return
        except ValueError as error:
            if "not running" not in str(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.1)

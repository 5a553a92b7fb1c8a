# SPDX-License-Identifier: GPL-3.0-or-later
"""The ADALM-Pluto, through gr-iio. It has no timestamps, so its samples are counted."""

import math
import re
from contextlib import closing
from typing import Any

from gnuradio import gr, iio

from .. import _native
from .backend import Backend, Tuning, gain_within, require_close
from .iio_context import PHY, RECEIVER, TRANSMITTER, IioContext

NO_LEAKAGE = (
    "the Pluto cannot hear its own leakage, so it cannot time its bursts and sends none. "
    "Raise --tx-gain or --rx-gain, or bring its two antennas closer"
)
_RATES = (520_834, 61_440_000)
_BUFFER_S, _KERNEL_BUFFERS = 0.004, 16
_AHEAD_S = 0.016  # of the stream to the radio. A node's lead must be well above it.
_PORTS = {"rx": "A_BALANCED", "tx": "A"}
_FREQ = {"rx": "out_altvoltage0_RX_LO_frequency", "tx": "out_altvoltage1_TX_LO_frequency"}
_GAIN = {"rx": "in_voltage0_hardwaregain", "tx": "out_voltage0_hardwaregain"}
_BANDWIDTH = {"rx": "in_voltage_rf_bandwidth", "tx": "out_voltage_rf_bandwidth"}
_TX_OFF = "out_altvoltage1_TX_LO_powerdown"


class Pluto(Backend):
    """It uses gr-iio's generic blocks. Those for the Pluto each run a thread that ends the process
    when the radio goes away, and the source's can keep it from ever exiting."""

    name = "gr-iio"

    def __init__(self, tuning: Tuning, samp_rate: float) -> None:
        self._uri = tuning.device or ""
        _check(self._uri, tuning, samp_rate)
        self._sides: dict[str, dict[str, Any]] = {}
        with closing(IioContext(self._uri)) as context:
            self._hardware = context.fact("hw_model")
            self._freq_range = context.limits(_FREQ["tx"])
            self._set_rate(context, samp_rate)
            self._tune(context, tuning)
        size = 1024 * math.ceil(_BUFFER_S * self.samp_rate / 1024)
        parts = ["voltage0", "voltage1"]
        try:
            self._receiver = iio.device_source(self._uri, RECEIVER, parts, PHY, [], size)
            self._transmitter = iio.device_sink(self._uri, TRANSMITTER, parts, PHY, [], size)
        except RuntimeError as error:
            raise ValueError(
                f"cannot open the radio '{self._uri}'; is it in use? {error}"
            ) from None
        self._keeper = _native.count_keeper(self.samp_rate, round(_AHEAD_S * self.samp_rate))
        self._keeper.allow(bool(tuning.freq))
        self.source = _native.counted_streams(self._keeper, f"Not sending: {NO_LEAKAGE}")
        # Whatever waits between here and the node comes off the node's lead.
        self.source.set_max_output_buffer(0, size)
        self.sink = _native.counted_sink(self._keeper)

    def _set_rate(self, context: IioContext, samp_rate: float) -> None:
        air_rate = context.fact("pnc_air_rate")
        if air_rate and not math.isclose(float(air_rate), samp_rate, rel_tol=1e-5):
            raise ValueError(
                f"this Pluto's virtual air runs at {air_rate} samples a second, not "
                f"{samp_rate:.10g}; start the air with that --samp-rate"
            )
        context.set_rate(round(samp_rate))
        self.samp_rate = float(context.read("in_voltage_sampling_frequency"))
        require_close("sample rate", self.samp_rate, samp_rate)
        context.set_kernel_buffers(_KERNEL_BUFFERS)

    def _tune(self, context: IioContext, tuning: Tuning) -> None:
        context.write(_GAIN["tx"], str(context.limits(_GAIN["tx"])[0]))
        context.write("in_voltage0_gain_control_mode", "manual")
        for side, gain in (("rx", tuning.rx_gain), ("tx", tuning.tx_gain)):
            if tuning.freq:
                context.write(_FREQ[side], self._checked_freq(tuning.freq))
            width = min(self.samp_rate, context.limits(_BANDWIDTH[side])[1])
            context.write(_BANDWIDTH[side], str(round(width)))
            limits = context.limits(_GAIN[side])
            context.write(_GAIN[side], f"{gain_within(f'--{side}-gain', gain, *limits):f}")
            self._sides[side] = {
                "freq": float(context.read(_FREQ[side])),
                "gain": float(context.read(_GAIN[side]).split()[0]),
                "gain_range": limits,
                "antenna": _PORTS[side],
                "bandwidth": float(context.read(_BANDWIDTH[side])),
            }
        context.write(_TX_OFF, "0" if tuning.freq else "1")

    def wire(self, owner: gr.hier_block2) -> None:
        for part in (0, 1):
            owner.connect((self._receiver, part), (self.source, part))
            owner.connect((self.source, 1 + part), (self._transmitter, part))

    def set_freq(self, freq: float) -> None:
        self._write(dict.fromkeys(_FREQ.values(), self._checked_freq(freq)) | {_TX_OFF: "0"})
        for side in self._sides.values():
            side["freq"] = freq
        self._keeper.allow(True)

    def set_tx_gain(self, gain: float | None) -> None:
        self._set_gain("tx", gain)

    def set_rx_gain(self, gain: float) -> None:
        self._set_gain("rx", gain)

    def ask_time(self) -> None:
        """Its time is the count of samples, which never jumps."""

    def set_time(self, seconds: float) -> None:
        raise RuntimeError("a Pluto has no clock to set")

    def describe(self) -> dict[str, Any]:
        """Also the "offset" between its two counts, if known, and how many "slips" it has had."""
        keeper = self._keeper
        counts = {"offset": keeper.offset, "slips": keeper.slips}
        sides = {name: dict(side) for name, side in self._sides.items()}
        problem = {"problem": NO_LEAKAGE} if keeper.deaf else {}
        return {"hardware": self._hardware, **sides, **counts, **problem}

    def _checked_freq(self, freq: float) -> str:
        low, high = self._freq_range
        if not low <= freq <= high:
            raise ValueError(f"this Pluto tunes from {low:.10g} to {high:.10g}, not {freq:.10g}")
        return str(round(freq))

    def _set_gain(self, side: str, gain: float | None) -> None:
        gain = gain_within(f"--{side}-gain", gain, *self._sides[side]["gain_range"])
        if gain != self._sides[side]["gain"]:
            self._write({_GAIN[side]: f"{gain:f}"})
            self._sides[side]["gain"] = gain

    def _write(self, values: dict[str, str]) -> None:
        """A gr-iio block writes these as it is made, over the connection that the streams hold."""
        settings = [iio.iio_param_t(f"{name}={value}") for name, value in values.items()]
        iio.device_source(self._uri, PHY, [], PHY, settings)
        self._keeper.measure_again()  # The leakage is no longer what it was.


def _check(uri: str, tuning: Tuning, samp_rate: float) -> None:
    if re.fullmatch(r"(ip|usb):\s*(:[^:]*|\[\]:.*)?", uri):  # libiio would search the network.
        raise ValueError(f"--device must give a Pluto's address, as ip:192.168.2.1, not '{uri}'")
    if not _RATES[0] <= samp_rate <= _RATES[1]:
        raise ValueError(
            f"a Pluto's sample rate is from {_RATES[0]} to {_RATES[1]}, not {samp_rate:.10g}"
        )
    if tuning.lo_offset:
        raise ValueError("a Pluto has no digital mixer for --lo-offset; leave it out")
    if tuning.external_reference:
        raise ValueError("a Pluto has no 10 MHz input; leave out --external-reference")
    for antenna in (tuning.antenna, tuning.rx_antenna):
        if antenna and antenna not in _PORTS.values():
            raise ValueError(f"a Pluto has one antenna each way, and no '{antenna}'; leave it out")

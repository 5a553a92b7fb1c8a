# SPDX-License-Identifier: GPL-3.0-or-later
"""One radio of any make, as a block."""

from typing import Any

from gnuradio import blocks, gr

from .backend import Tuning
from .clock_watch import clock_watch
from .devices import open_radio


class transceiver(gr.hier_block2):
    """Both directions of a radio. Its output goes to a node block, and the node's to its input.

    Args:
        device: UHD's arguments for a USRP (type=b200), SoapySDR's for a LimeSDR or a bladeRF
            (driver=lime), or libiio's address of a Pluto (ip:192.168.2.1).
        samp_rate: in Hz. The attribute of that name holds the rate that the radio then has.
        freq: in Hz. Until it has one, the radio sends only silence.
        tx_gain: in dB, on the driver's own scale. None is the lowest.
        rx_gain: in dB. The radio's AGC is turned off.
        lo_offset: in Hz. It moves the radio's DC spike out of the band.
        antenna: for both directions. None chooses a usual one.
        rx_antenna: another one for receiving.
        external_reference: lock to the 10 MHz input.

    The message port "async_msgs" reports late bursts, for the node's port of that name.
    """

    def __init__(
        self,
        device: str,
        samp_rate: float,
        freq: float | None = None,
        *,
        tx_gain: float | None = None,
        rx_gain: float = 0,
        lo_offset: float = 0,
        antenna: str | None = None,
        rx_antenna: str | None = None,
        external_reference: bool = False,
    ) -> None:
        antennas = (antenna or None, rx_antenna or None)
        tuning = Tuning(
            device, freq or None, tx_gain, rx_gain, lo_offset, *antennas, external_reference
        )
        radio = open_radio(tuning, samp_rate)
        samples = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("pnc_transceiver", samples, samples)
        self._radio, self.samp_rate = radio, radio.samp_rate
        self.message_port_register_hier_out("async_msgs")
        # Only a radio that starts without a frequency needs a block before its sink.
        self._mute = None if freq else blocks.mute_cc(True)
        if self._mute:
            self._mute.set_min_output_buffer(1 << 16)  # A burst then passes in one piece.
        self.connect(self, *([self._mute] if self._mute else []), radio.sink)
        self.connect(radio.source, self)
        self.connect(radio.source, clock_watch(radio))
        self.msg_connect(radio.sink, "async_msgs", self, "async_msgs")
        radio.wire(self)

    def set_freq(self, freq: float | None) -> None:
        """None or 0 leaves the radio where it is."""
        if freq:
            self._radio.set_freq(freq)
            if self._mute:
                self._mute.set_mute(False)

    def set_tx_gain(self, tx_gain: float | None) -> None:
        self._radio.set_tx_gain(tx_gain)

    def set_rx_gain(self, rx_gain: float) -> None:
        self._radio.set_rx_gain(rx_gain)

    def describe(self) -> dict[str, Any]:
        """The back end, the hardware, and how both directions are tuned."""
        return {"backend": self._radio.name, "samp_rate": self.samp_rate} | self._radio.describe()

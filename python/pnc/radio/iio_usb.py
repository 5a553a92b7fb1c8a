# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a Pluto on USB, while it streams."""

import time

import numpy as np
from gnuradio import blocks, gr, iio

from .iio_context import PHY

_DOUBLE, _OF_CHANNEL = 0, 0  # gr-iio's data_type_t and attr_type_t
_DOUBLE_SIZE = 8
_INTERVAL_MS = 1
_TIMEOUT_S = 10  # twice that of libiio
_OUTPUTS = {  # the channel and the attribute, for a name in sysfs
    "out_voltage0_hardwaregain": ("voltage0", "hardwaregain"),
}


class SharedUsb:
    """Stands in for an IioContext. USB allows one connection, which gr-iio's blocks share. So this
    works through such blocks, and they only log what the radio refuses."""

    def __init__(self, uri: str) -> None:
        self._uri = uri

    def write(self, filename: str, value: str) -> None:
        """A block writes its parameters as it is made."""
        iio.device_source(self._uri, PHY, [], PHY, [iio.iio_param_t(f"{filename}={value}")])

    def close(self) -> None:
        """The connection is the streams'."""

    def number(self, filename: str) -> float:
        """A read that fails leaves the block's new buffer at 0. As a transmit gain that is full
        power, so it errs on the safe side."""
        where = (self._uri, PHY, *_OUTPUTS[filename])
        reader = iio.attr_source(*where, _INTERVAL_MS, 1, _DOUBLE, _OF_CHANNEL, True, 0)
        graph, value = gr.top_block(), blocks.vector_sink_b(_DOUBLE_SIZE)
        graph.connect(reader, value)
        deadline = time.monotonic() + _TIMEOUT_S
        graph.start()
        try:
            while not (data := value.data()):
                if time.monotonic() > deadline:
                    raise RuntimeError(f"the Pluto did not tell its {filename}")
                time.sleep(1e-3 * _INTERVAL_MS)
        finally:
            graph.stop()
            # The plain wait() would swallow Ctrl-C, and needs a thread that Python denies at exit.
            gr.top_block_wait_unlocked(graph.to_top_block())
        return float(np.frombuffer(bytes(data), np.float64, 1)[0])

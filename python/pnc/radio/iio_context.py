# SPDX-License-Identifier: GPL-3.0-or-later
"""What gr-iio cannot do for a Pluto: read its settings, and say when one is refused."""

import ctypes
import os
from ctypes import c_char_p, c_void_p
from typing import Any

PHY, RECEIVER, TRANSMITTER = "ad9361-phy", "cf-ad9361-lpc", "cf-ad9361-dds-core-lpc"


class IioContext:
    """A connection through libiio. On USB, which allows only one, close it before gr-iio starts."""

    def __init__(self, uri: str) -> None:
        self._iio = ctypes.CDLL("libiio.so.0", use_errno=True)
        # libiio writes into the address.
        address = ctypes.create_string_buffer(uri.encode())
        self._context = self._call("iio_create_context_from_uri", c_void_p, address)
        if not self._context:
            raise ValueError(f"cannot open the radio '{uri}': {os.strerror(ctypes.get_errno())}")

    def fact(self, name: str) -> str:
        """An attribute of the whole radio, or an empty string."""
        value = self._call("iio_context_get_attr_value", c_char_p, self._context, name.encode())
        return str((value or b"").decode(errors="replace"))

    def read(self, filename: str) -> str:
        """An attribute of the transceiver chip, by its name in sysfs."""
        value = ctypes.create_string_buffer(256)
        size = ctypes.c_size_t(len(value))
        result = self._call(
            "iio_channel_attr_read", ctypes.c_int, *self._find(filename), value, size
        )
        _require_success(result, f"to tell its {filename}")
        return value.value.decode(errors="replace")

    def number(self, filename: str) -> float:
        """The same without its unit."""
        return float(self.read(filename).split()[0])

    def limits(self, filename: str) -> tuple[float, float]:
        low, _, high = self.read(f"{filename}_available").strip("[] \n").split()
        return float(low), float(high)

    def write(self, filename: str, value: str) -> None:
        where = self._find(filename)
        result = self._call("iio_channel_attr_write", ctypes.c_int, *where, value.encode())
        _require_success(result, f"{value} for its {filename}")

    def set_rate(self, rate: int) -> None:
        """Also loads the FIR filter, without which the chip stays above 2.083 Msps."""
        set_rate = ctypes.CDLL("libad9361.so.0").ad9361_set_bb_rate
        _require_success(set_rate(self._device(PHY), ctypes.c_ulong(rate)), f"the rate {rate}")

    def set_kernel_buffers(self, count: int) -> None:
        for name in (RECEIVER, TRANSMITTER):
            function = "iio_device_set_kernel_buffers_count"
            result = self._call(function, ctypes.c_int, self._device(name), count)
            _require_success(result, f"{count} kernel buffers")

    def close(self) -> None:
        self._call("iio_context_destroy", None, self._context)

    def _device(self, name: str) -> Any:
        if device := self._call("iio_context_find_device", c_void_p, self._context, name.encode()):
            return device
        raise ValueError(f"this radio is not a Pluto: it has no {name}")

    def _find(self, filename: str) -> tuple[c_void_p, c_char_p]:
        channel, name = c_void_p(), c_char_p()
        asked = self._device(PHY), filename.encode(), ctypes.byref(channel), ctypes.byref(name)
        if self._call("iio_device_identify_filename", ctypes.c_int, *asked) or not channel:
            raise ValueError(f"this Pluto has no {filename}; update its firmware")
        return channel, name

    def _call(self, name: str, returns: Any, *arguments: Any) -> Any:
        function = self._iio[name]
        function.restype = returns
        result = function(*arguments)
        return c_void_p(result) if returns is c_void_p else result


def _require_success(result: int, what: str) -> None:
    if result < 0:
        raise ValueError(f"the Pluto refused {what}: {os.strerror(-result)}")

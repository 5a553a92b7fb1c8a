# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries the IP packets of a TUN interface."""

import fcntl
import os
import re
import struct
import subprocess
from contextlib import suppress

from ..support.failure import Failure
from .packet_queue import PacketQueue
from .service import Kind, Service

MTU = 1400  # A packet then fits in one frame of 1,500 bytes.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
_TUNGETIFF = 0x800454D2


class TunInterface(Service):
    """The interface goes away with the process, unless it was there before."""

    sends = takes = Kind.IP

    def __init__(self, name: str, address: str | None) -> None:
        if not re.fullmatch(r"\w[\w.-]{0,14}", name, re.ASCII):
            raise ValueError(f"an interface's name has 1 to 15 letters and digits, not '{name}'")
        try:
            self._file = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            request = struct.pack("16sH22x", name.encode(), _IFF_TUN | _IFF_NO_PI)
            fcntl.ioctl(self._file, _TUNSETIFF, request)
        except OSError as error:
            raise ValueError(
                f"cannot open the TUN interface '{name}': {error.strerror}. It takes root, or an "
                f"interface made beforehand with 'ip tuntap add {name} mode tun user $USER'"
            ) from None
        self._name, self._queue = name, PacketQueue()
        if address:
            _ip("address", "replace", address, "dev", name)
            _ip("link", "set", name, "mtu", str(MTU), "up")

    def check(self) -> None:
        self._check_exists()
        self._read()

    def _check_exists(self) -> None:
        try:
            fcntl.ioctl(self._file, _TUNGETIFF, bytes(40))
        except OSError:
            raise Failure(f"the TUN interface '{self._name}' was deleted") from None

    def next_message(self) -> bytes | None:
        self._read()
        return self._queue.take()

    def _read(self) -> None:
        try:
            for _ in range(1000):  # A flood must not keep the node from its other work.
                self._queue.add(os.read(self._file, 65_534))
        except BlockingIOError:
            pass
        except OSError as error:
            self._check_exists()
            raise Failure(f"cannot read the TUN interface '{self._name}': {error}") from None

    def deliver(self, message: bytes) -> None:
        with suppress(OSError):  # The interface is down, or the packet is not IP.
            os.write(self._file, message)

    def close(self) -> None:
        os.close(self._file)


def _ip(*words: str) -> None:
    done = subprocess.run(["ip", *words], capture_output=True, text=True)
    if done.returncode:
        raise ValueError(f"'ip {' '.join(words)}' failed: {done.stderr.strip()}")

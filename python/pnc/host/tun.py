# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries the IP packets of a TUN interface."""

import fcntl
import os
import re
import struct
import subprocess
from pathlib import Path

from ..support.failure import Failure
from .packet_queue import PacketService
from .service import Kind

MTU = 1400  # A packet then fits in one frame of 1,500 bytes.
_TUNSETIFF, _IFF_TUN, _IFF_NO_PI = 0x400454CA, 0x0001, 0x1000
_TUNGETIFF = 0x800454D2
_TCP, _ACK = 6, 0x10
_TX_DROPS = 11  # among the counters of an interface in /proc/net/dev


def is_bare_ack(packet: bytes) -> bool:
    """Whether it is a TCP segment that only acknowledges."""
    if len(packet) < 40:
        return False
    old = packet[0] >> 4 == 4
    protocol, start = (packet[9], 4 * (packet[0] & 15)) if old else (packet[6], 40)
    segment = packet[start:]
    if protocol != _TCP or len(segment) < 20:
        return False
    return segment[13] == _ACK and len(segment) == 4 * (segment[12] >> 4)


class TunInterface(PacketService):
    """The interface goes away with the process, unless it was there before."""

    sends = takes = Kind.IP

    def __init__(self, name: str, address: str | None) -> None:
        super().__init__()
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
        self._name = name
        self._drops_at_start = self._drops_now = _transmit_drops(name) or 0
        self._has_read = False  # since the drops were looked up
        if address:
            _ip("address", "replace", address, "dev", name)
            _ip("link", "set", name, "mtu", str(MTU), "up")

    def check(self) -> None:
        self._check_exists()
        super().check()

    def fileno(self) -> int:
        return self._file

    def _check_exists(self) -> None:
        try:
            fcntl.ioctl(self._file, _TUNGETIFF, bytes(40))
        except OSError:
            raise Failure(f"the TUN interface '{self._name}' was deleted") from None

    def _is_urgent(self, packet: bytes) -> bool:
        """Behind data, acknowledgements would leave the other direction waiting."""
        return is_bare_ack(packet)

    def _read(self) -> bytes:
        try:
            packet = os.read(self._file, 65_534)
        except BlockingIOError:
            raise
        except OSError as error:
            self._check_exists()
            raise Failure(f"cannot read the TUN interface '{self._name}': {error}") from None
        self._has_read = True
        return packet

    def _write(self, packet: bytes) -> None:
        os.write(self._file, packet)  # It fails if the interface is down, or the packet is not IP.

    def _kernel_drops(self) -> int:
        if self._has_read:  # An idle interface drops nothing, and looking is slow.
            self._drops_now = _transmit_drops(self._name) or self._drops_now
            self._has_read = False
        return self._drops_now - self._drops_at_start

    def close(self) -> None:
        os.close(self._file)


def _transmit_drops(interface: str) -> int | None:
    """None if it is gone. Unlike /sys, /proc shows the network namespace of this process."""
    for line in Path("/proc/net/dev").read_text(errors="replace").splitlines():
        name, _, counters = line.partition(":")
        if name.strip() == interface:
            return int(counters.split()[_TX_DROPS])
    return None


def _ip(*words: str) -> None:
    done = subprocess.run(["ip", *words], capture_output=True, text=True)
    if done.returncode:
        raise ValueError(f"'ip {' '.join(words)}' failed: {done.stderr.strip()}")

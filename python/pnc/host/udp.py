# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries the datagrams of a UDP port."""

import socket
import struct

from .packet_queue import PacketService
from .service import Kind

Address = tuple[str, int]
_SO_MEMINFO = 55
_MEMINFO_DROPS = struct.Struct("32xI")  # SK_MEMINFO_DROPS, the ninth of its counters


class UdpPort(PacketService):
    """The peer's datagrams go to `target`, or without one to whoever last sent to the port."""

    sends = takes = Kind.UDP

    def __init__(self, address: Address, target: Address | None) -> None:
        super().__init__()
        family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        try:
            self._socket.bind(address)
            self._target = target and socket.getaddrinfo(*target, family)[0][4]
        except OSError as error:
            self.close()
            raise ValueError(f"cannot use UDP at {address[0]}:{address[1]}: {error}") from None
        self._socket.setblocking(False)
        self._last_sender = None

    def fileno(self) -> int:
        return self._socket.fileno()

    def _read(self) -> bytes:
        datagram, self._last_sender = self._socket.recvfrom(65_534)
        return datagram

    def _write(self, packet: bytes) -> None:
        if not (destination := self._target or self._last_sender):
            raise OSError("nobody has sent to the port yet")
        self._socket.sendto(packet, destination)

    def _kernel_drops(self) -> int:
        counters = self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO_DROPS.size)
        return int(_MEMINFO_DROPS.unpack(counters)[0])

    def close(self) -> None:
        self._socket.close()

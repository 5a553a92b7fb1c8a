# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries the datagrams of a UDP port."""

import socket
from contextlib import suppress

from .service import Kind, Service

Address = tuple[str, int]


class UdpPort(Service):
    """The peer's datagrams go to `target`, or without one to whoever last sent to the port."""

    sends = takes = Kind.UDP

    def __init__(self, address: Address, target: Address | None) -> None:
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

    def next_message(self) -> bytes | None:
        try:
            datagram, self._last_sender = self._socket.recvfrom(65_534)
        except BlockingIOError:
            return None
        return datagram

    def deliver(self, message: bytes) -> None:
        if destination := self._target or self._last_sender:
            with suppress(OSError):  # UDP promises no more than trying.
                self._socket.sendto(message, destination)

    def close(self) -> None:
        self._socket.close()

# SPDX-License-Identifier: GPL-3.0-or-later
"""What an end node carries."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from .files import FileReceiver
from .outbox import Outbox
from .service import Filler, Service
from .tun import TunInterface
from .udp import Address, UdpPort


@dataclass(frozen=True)
class WaysIn:
    send: tuple[Path, ...] = ()
    receive: Path | None = None
    udp: Address | None = None
    udp_to: Address | None = None
    tun: str | None = None
    tun_address: str | None = None
    timeout: float = 60  # seconds without progress, after which a file is given up

    @property
    def any_chosen(self) -> bool:
        return any((self.send, self.receive, self.udp, self.tun))

    def open(self, stack: ExitStack, say: Callable[[str], None]) -> list[Service]:
        """The services, which `stack` closes. With none chosen, filler."""
        for option, needed in (("udp_to", "udp"), ("tun_address", "tun")):
            if getattr(self, option) and not getattr(self, needed):
                raise ValueError(f"--{option.replace('_', '-')} needs --{needed}")
        services: list[Service] = []

        def add(service: Service) -> None:
            services.append(stack.enter_context(closing(service)))

        if self.send:
            add(Outbox(self.send, say))
        if self.receive:
            add(FileReceiver(self.receive, say))
        if self.udp:
            add(UdpPort(self.udp, self.udp_to))
        if self.tun:
            add(TunInterface(self.tun, self.tun_address))
        return services or [Filler()]

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the ways in have in common, and the loop that serves them."""

from collections.abc import Callable
from enum import IntEnum
from typing import Protocol

from ..link.grants import Stats

_BACKLOG_CYCLES = 3
_MOST_BACKLOG = 24_000  # bytes, which is more than the largest slots take
_DROP_CAUSES = {
    "unsent": "the link is down, or carries less than is offered",
    "undelivered": "they have nowhere to go on this computer",
}


class Kind(IntEnum):
    FILLER = 0
    FILE = 1
    FILE_VERDICT = 2
    UDP = 3
    IP = 4


class Service:
    """None of its methods may block."""

    sends: Kind
    takes: Kind

    def next_message(self) -> bytes | None:
        return None

    def deliver(self, message: bytes) -> None:
        """Takes any bytes."""

    def check(self) -> None:
        """Is called often, whether the link is up or not. Raises Failure if it cannot go on."""

    def fileno(self) -> int | None:
        """A file that becomes readable when check() has work, and that check() empties."""
        return None

    def link_restarted(self) -> None:
        """What was under way is lost."""

    def drops(self) -> dict[str, int]:
        """How many of its messages went "unsent", and how many of the peer's "undelivered"."""
        return {}

    def close(self) -> None:
        pass


class Filler(Service):
    """Keeps every frame full, for a node that has nothing else to send."""

    sends = takes = Kind.FILLER

    def next_message(self) -> bytes:
        return bytes(1400)


class Carrier(Protocol):
    """An end node whose PDUs wait to be received."""

    def send(self, pdu: bytes) -> object: ...
    def receive(self, timeout: float) -> bytes | None: ...
    def stats(self) -> Stats: ...


class Pump:
    """Moves messages between services and an end node.

    A service is asked for more only while little waits, which pushes back on its source and keeps
    the delay short. A relay may size the slots by what waits, so the backlog can grow to a few
    times what the node is granted in a cycle.
    """

    def __init__(
        self,
        node: Carrier,
        services: list[Service],
        say: Callable[[str], None],
        backlog: int = 6000,
    ) -> None:
        self._node, self._services, self._say, self._backlog = node, services, say, backlog
        self._restarts = 0
        self._unserved: set[int] = {Kind.FILLER, Kind.FILE_VERDICT}
        self.drops: dict[str, int] = {}  # of the services, as in "udp_unsent"

    def run(self) -> None:
        while pdu := self._node.receive(timeout=0):
            self._notice_restart()  # first, since this may be of the new session
            takers = [service for service in self._services if service.takes == pdu[0]]
            for service in takers:
                service.deliver(pdu[1:])
            if not takers and pdu[0] not in self._unserved:
                self._unserved.add(pdu[0])
                kind = next((each.name for each in Kind if each == pdu[0]), "unknown")
                self._say(f"the peer sends {kind} data, which this node has no option to take")
        for service in self._services:
            service.check()
            self._count_drops(service)
        self._fill()

    def _count_drops(self, service: Service) -> None:
        for fate, count in service.drops().items():
            if not count:
                continue
            protocol = service.sends.name
            kind = f"{protocol.lower()}_{fate}"
            if kind not in self.drops:
                self._say(f"dropping {protocol} packets, counted as {kind}: {_DROP_CAUSES[fate]}")
            self.drops[kind] = count

    def _fill(self) -> None:
        stats = self._notice_restart()
        allowance = max(self._backlog, min(_BACKLOG_CYCLES * stats["granted"], _MOST_BACKLOG))
        room, willing = allowance - stats["backlog"], list(self._services)
        while room > 0 and willing and stats["connected"]:
            service = willing.pop(0)
            if (message := service.next_message()) is not None:
                self._node.send(bytes([service.sends]) + message)
                room -= len(message) + 1
                willing.append(service)

    def _notice_restart(self) -> Stats:
        stats = self._node.stats()
        if stats["restarts"] != self._restarts:
            self._restarts = stats["restarts"]
            self._say("the peer restarted")
            for service in self._services:
                service.link_restarted()
        return stats

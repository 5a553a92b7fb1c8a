# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs that keep one direction of a link full, and the check of each that arrives."""

import random

from ..link.arq.endpoint import Endpoint
from ..support.failure import Failure

_PDU_BYTES = 1000
_BACKLOG_BYTES = 64_000  # more than the largest cycle takes
_MARK_BYTES, _NUMBER_BYTES = 8, 4
_POOL_BYTES = 1 << 14


class Load:
    """Its PDUs start with a mark, which tells them from the user's own, and then a number."""

    def __init__(self, sender: str, seed: int) -> None:
        rng = random.Random(f"{seed} load {sender}")
        self._sender, self._mark = sender, rng.randbytes(_MARK_BYTES)
        self._pool = rng.randbytes(_POOL_BYTES + _PDU_BYTES)
        self._offered = self._due = 0
        self._excused_until = 0  # PDUs before this number may be missing.
        self.bytes_delivered = 0

    def fill(self, link: Endpoint) -> None:
        while link.backlog < _BACKLOG_BYTES:
            link.offer(self._pdu(self._offered))
            self._offered += 1

    def withdraw(self, link: Endpoint) -> None:
        self._offered -= link.withdraw(self.owns)

    def excuse(self) -> None:
        """Says that PDUs which have been offered may be lost, as in a restart."""
        self._excused_until = self._offered

    def owns(self, pdu: bytes) -> bool:
        return pdu.startswith(self._mark)

    def check(self, pdu: bytes) -> None:
        number = int.from_bytes(pdu[_MARK_BYTES:][:_NUMBER_BYTES], "big")
        if pdu != self._pdu(number) or not self._due <= number <= max(
            self._due, self._excused_until
        ):
            raise Failure(f"a PDU from {self._sender.upper()} arrived wrong or out of order")
        self._due = number + 1
        self.bytes_delivered += len(pdu)

    def _pdu(self, number: int) -> bytes:
        head = self._mark + number.to_bytes(_NUMBER_BYTES, "big")
        return head + self._pool[number * _PDU_BYTES % _POOL_BYTES :][: _PDU_BYTES - len(head)]

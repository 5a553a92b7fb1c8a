# SPDX-License-Identifier: GPL-3.0-or-later
"""The control bytes of an adaptive link. docs/adapting.md describes them."""

import math
import struct
from dataclasses import dataclass

from ... import _native
from .rates import BOOKS

MAX_BACKOFF_DB = 15
MAX_GRANTS = 4  # in a beacon
STRATEGIES = ("ranging", "routing", "xor", "denoise", "decode", "separate", "amplify")
LINK_BYTES = 9  # of a node's control bytes, which are for its partner. The rest is its Status.
FAILURE_MODULUS = 8

_FORMAT = 3
_HEAD = struct.Struct(">BHIHB")  # format, identity, time, the first grant's number, lead
_HEARD = struct.Struct(f">Bh{LINK_BYTES}s")
_GRANT = struct.Struct(">IHBBBB")  # start, symbols, flags, two codings, two back-offs
_UNHEARD = -32768
_SILENT = 255
BEACON_SIZE = _HEAD.size + 2 * _HEARD.size + MAX_GRANTS * _GRANT.size  # the most


@dataclass(frozen=True)
class Grant:
    """An uplink slot."""

    number: int
    start: int  # in the relay's samples
    symbols: int  # of payload
    strategy: str
    codings: tuple[int | None, int | None]  # by their numbers; None for a node that is silent
    backoffs_db: tuple[int, int] = (0, 0)
    book: int = 0
    last: bool = True  # of its cycle


@dataclass(frozen=True)
class Heard:
    """What the relay made of a node's last burst."""

    number: int  # the last 8 bits of its grant's
    lateness: float  # samples
    control: bytes


@dataclass(frozen=True)
class GrantBeacon:
    identity: int  # new when the relay restarts
    time: int  # of its own start. Only the last 32 bits are sent.
    lead_ms: float  # the relay's
    heard: tuple[Heard | None, Heard | None]
    grants: tuple[Grant, ...]  # with consecutive numbers, of which the last 16 bits are sent

    def pack(self) -> bytes:
        first = self.grants[0].number & 0xFFFF if self.grants else 0
        lead = _steps(self.lead_ms, 1.25)
        data = _HEAD.pack(_FORMAT, self.identity, self.time & 0xFFFFFFFF, first, lead)
        for heard in self.heard:
            if heard is None:
                data += _HEARD.pack(0, _UNHEARD, b"")
            else:
                lateness = max(-32767, min(32767, round(4 * heard.lateness)))
                data += _HEARD.pack(heard.number & 255, lateness, heard.control)
        for grant in self.grants:
            data += _GRANT.pack(
                grant.start - self.time,
                grant.symbols,
                STRATEGIES.index(grant.strategy) | grant.book << 3 | grant.last << 7,
                *(_SILENT if each is None else each for each in grant.codings),
                grant.backoffs_db[0] << 4 | grant.backoffs_db[1],
            )
        return data


def parse_grant_beacon(data: bytes) -> GrantBeacon | None:
    """Takes any bytes."""
    fixed = _HEAD.size + 2 * _HEARD.size
    if not fixed <= len(data) <= BEACON_SIZE or (len(data) - fixed) % _GRANT.size:
        return None
    form, identity, time, number, lead = _HEAD.unpack_from(data)
    if form != _FORMAT or lead > 31:
        return None
    a, b = (
        None if lateness == _UNHEARD else Heard(grant, lateness / 4, control)
        for grant, lateness, control in _HEARD.iter_unpack(data[_HEAD.size : fixed])
    )
    grants: list[Grant] = []
    for delay, symbols, flags, *codings, backoffs in _GRANT.iter_unpack(data[fixed:]):
        strategy, book = flags & 7, flags >> 3 & 15
        known = all(x == _SILENT or _native.coding.numbered(x) for x in codings)
        if strategy >= len(STRATEGIES) or book > len(BOOKS) or not known:
            return None
        first, second = (None if each == _SILENT else each for each in codings)
        grants.append(
            Grant(
                number + len(grants),
                time + delay,
                symbols,
                STRATEGIES[strategy],
                (first, second),
                divmod(backoffs, 16),
                book,
                bool(flags >> 7),
            )
        )
    return GrantBeacon(identity, time, 1.25**lead, (a, b), tuple(grants))


@dataclass(frozen=True)
class Status:
    """What an end node tells the relay in each burst."""

    locked: bool  # It knows its timing advance.
    demand: int  # bytes, in this cycle and waiting
    lead_ms: float
    snr_db: float  # of the broadcasts
    failures: tuple[int, int]  # running counts: of decoded broadcasts, and of the others

    def pack(self) -> bytes:
        value = int(self.locked)
        for field, bits in (
            (_steps(self.demand / 32, 1.3), 5),
            (_steps(self.lead_ms, 1.25), 5),
            (max(0, min(127, round(2.5 * (self.snr_db + 6)))), 7),
            (self.failures[0] % FAILURE_MODULUS, 3),
            (self.failures[1] % FAILURE_MODULUS, 3),
        ):
            value = value << bits | field
        return value.to_bytes(3, "big")

    @staticmethod
    def parse(data: bytes) -> "Status":
        """The demand and the lead come back rounded up."""
        value = int.from_bytes(data, "big")
        return Status(
            bool(value >> 23),
            math.ceil(32 * 1.3 ** (value >> 18 & 31)),
            1.25 ** (value >> 13 & 31),
            (value >> 6 & 127) / 2.5 - 6,
            (value >> 3 & 7, value & 7),
        )


def _steps(value: float, base: float) -> int:
    """Five bits on a logarithmic scale."""
    return min(31, math.ceil(math.log(max(1, value), base)))

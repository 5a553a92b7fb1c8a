# SPDX-License-Identifier: GPL-3.0-or-later
"""The control bytes of an adaptive link. docs/frame-format.md describes them."""

import math
import struct

from ..arq.stream_transfer import StreamTransfer
from ..grants import RANGING, Beacon, Feedback, Grant, Node, Stats, Status
from ..layouts import BOOKS, Layouts, coding_numbered
from ..mcs import mcs_name
from ..settings import MODES, STRATEGIES
from .encoding import Encoding, clamped

CYCLE_SYMBOLS = 1000  # the most, for every scheme alike
MAX_BACKOFF_DB = 15
MAX_GRANTS = 4  # in a beacon
FAILURE_MODULUS = 8

_FORMAT = 3
_STRATEGIES = (RANGING, "routing", "xor", *STRATEGIES)
_ARQ_BYTES = 9  # of a node's control bytes. The rest is its Status.
_HEAD = struct.Struct(">BHIHB")  # format, identity, time, the first grant's number, lead
_FEEDBACK = struct.Struct(f">Bh{_ARQ_BYTES}s")
_GRANT = struct.Struct(">IHBBBB")  # start, symbols, flags, two codings, two back-offs
_UNHEARD = -32768  # in place of a lateness
_SILENT = 255  # in place of a coding
BEACON_SIZE = _HEAD.size + 2 * _FEEDBACK.size + MAX_GRANTS * _GRANT.size  # the most


class AdaptiveEncoding(Encoding):
    """A beacon lists its grants."""

    frame_version = 2
    transfer = StreamTransfer
    time_modulus, number_modulus = 1 << 32, 256
    longest_pause_s = 1.1  # The relay may wait for a node with the longest lead.

    def __init__(self, layouts: Layouts) -> None:
        self._layouts, self.guard = layouts, layouts.shortest_guard
        self.longest_cycle = CYCLE_SYMBOLS * layouts.symbol_len

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def pack_beacon(self, beacon: Beacon) -> bytes:
        first = beacon.grants[0].number & 0xFFFF if beacon.grants else 0
        lead = _steps(beacon.lead_ms, 1.25)
        data = _HEAD.pack(_FORMAT, beacon.identity, beacon.time % self.time_modulus, first, lead)
        for heard in beacon.feedback:
            if heard is None:
                data += _FEEDBACK.pack(0, _UNHEARD, b"")
            else:
                lateness = clamped(4 * heard.lateness, 32767)
                data += _FEEDBACK.pack(heard.number & 255, lateness, heard.control)
        for grant in beacon.grants:
            data += _GRANT.pack(
                grant.start - beacon.time,
                self._layouts.payload_symbols(grant.length),
                _STRATEGIES.index(grant.strategy) | grant.book << 3 | grant.last << 7,
                *(_SILENT if each is None else each for each in grant.codings),
                grant.backoffs_db[Node.A] << 4 | grant.backoffs_db[Node.B],
            )
        return data

    @staticmethod
    def parse(data: bytes, layouts: Layouts) -> tuple[Encoding, Beacon] | None:
        fixed = _HEAD.size + 2 * _FEEDBACK.size
        if not fixed <= len(data) <= BEACON_SIZE or (len(data) - fixed) % _GRANT.size:
            return None
        form, identity, time, first, lead = _HEAD.unpack_from(data)
        if form != _FORMAT or lead > 31:
            return None
        a, b = (
            None if lateness == _UNHEARD else Feedback(number, lateness / 4, control)
            for number, lateness, control in _FEEDBACK.iter_unpack(data[_HEAD.size : fixed])
        )
        try:
            grants = tuple(
                _grant(layouts, first + index, time + delay, *fields)
                for index, (delay, *fields) in enumerate(_GRANT.iter_unpack(data[fixed:]))
            )
        except (IndexError, ValueError):
            return None
        return AdaptiveEncoding(layouts), Beacon(identity, time, 1.25**lead, (a, b), grants)

    def pack_control(self, for_partner: bytes, status: Status) -> bytes:
        value = int(status.locked)
        for field, bits in (
            (_steps(status.demand / 32, 1.3), 5),
            (_steps(status.lead_ms, 1.25), 5),
            (max(0, min(127, round(2.5 * (status.snr_db + 6)))), 7),
            *((int(count) % FAILURE_MODULUS, 3) for count in status.failures),
        ):
            value = value << bits | field
        return for_partner + value.to_bytes(3, "big")

    def parse_control(self, control: bytes) -> tuple[bytes, Status | None]:
        """The demand and the lead come back rounded up."""
        value = int.from_bytes(control[_ARQ_BYTES:], "big")
        return control[:_ARQ_BYTES], Status(
            bool(value >> 23),
            math.ceil(32 * 1.3 ** (value >> 18 & 31)),
            1.25 ** (value >> 13 & 31),
            (value >> 6 & 127) / 2.5 - 6,
            (value >> 3 & 7, value & 7),
        )

    def describe(self, cycle: list[Grant]) -> Stats:
        """A node that has two slots has two rates, as in "16qam 2/3 + qpsk 1/3"."""
        words: Stats = {"strategy": cycle[0].strategy}
        for node in Node:
            words[f"rate_{node.letter}"] = " + ".join(
                mcs_name(coding, x.book) for x in cycle if (coding := x.codings[node]) is not None
            )
        return words


def _grant(layouts: Layouts, number: int, start: int, *fields: int) -> Grant:
    symbols, flags, *numbers, backoffs = fields
    strategy, book = _STRATEGIES[flags & 7], flags >> 3 & 15
    if book > len(BOOKS):
        raise ValueError(f"there is no codebook {book}")
    a, b = (None if each == _SILENT else each for each in numbers)
    size_a, size_b = (
        0 if each is None else layouts[book].capacity(symbols, coding_numbered(each))
        for each in (a, b)
    )
    return Grant(
        number,
        start,
        layouts.uplink_length(symbols),
        strategy,
        (a, b),
        (size_a, size_b),
        divmod(backoffs, 16),
        book,
        last=bool(flags >> 7),
        padded=strategy in MODES and MODES[strategy].shares_a_code,
    )


def _steps(value: float, base: float) -> int:
    """Five bits on a logarithmic scale, rounded up."""
    return min(31, math.ceil(math.log(max(1, value), base) - 1e-9))

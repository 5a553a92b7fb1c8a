# SPDX-License-Identifier: GPL-3.0-or-later
"""The control bytes of an adaptive link of version 2. docs/frame-format.md describes them."""

import math
import struct
from collections.abc import Sequence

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
GRANT_STRATEGIES = (RANGING, "routing", "xor", *STRATEGIES)
_ARQ_BYTES = 9  # of a node's control bytes. The rest is its Status.
_HEAD = struct.Struct(">BHIHB")  # format, identity, time, the first grant's number, lead
_FEEDBACK = struct.Struct(f">Bh{_ARQ_BYTES}s")
_GRANT = struct.Struct(">IHBBBB")  # start, symbols, flags, two codings, two back-offs
_STATUS_BITS = (1, 5, 5, 7, 3, 3)  # locked, demand, lead, SNR, two counts of failures
_UNHEARD = -32768  # in place of a lateness
_SILENT = 255  # in place of a coding
BEACON_SIZE = _HEAD.size + 2 * _FEEDBACK.size + MAX_GRANTS * _GRANT.size  # the most


class AdaptiveEncoding(Encoding):
    """A beacon lists its grants."""

    frame_version = 2
    transfer: type[StreamTransfer] = StreamTransfer
    cycle_symbols, max_grants, beacon_size = CYCLE_SYMBOLS, MAX_GRANTS, BEACON_SIZE
    time_modulus, number_modulus = 1 << 32, 256
    longest_pause_s = 1.1  # The relay may wait for a node with the longest lead.
    _feedback = _FEEDBACK

    def __init__(self, layouts: Layouts) -> None:
        self._layouts, self.guard = layouts, layouts.shortest_guard
        self.longest_cycle = self.cycle_symbols * layouts.symbol_len

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def pack_beacon(self, beacon: Beacon) -> bytes:
        first = beacon.grants[0].number & 0xFFFF if beacon.grants else 0
        lead = log_steps(beacon.lead_ms, 1.25)
        data = _HEAD.pack(_FORMAT, beacon.identity, beacon.time % self.time_modulus, first, lead)
        data += self._pack_feedback(beacon)
        for grant in beacon.grants:
            data += _GRANT.pack(
                grant.start - beacon.time,
                self._layouts.payload_symbols(grant.length),
                GRANT_STRATEGIES.index(grant.strategy) | grant.book << 3 | grant.last << 7,
                *(_SILENT if each is None else each for each in grant.codings),
                grant.backoffs_db[Node.A] << 4 | grant.backoffs_db[Node.B],
            )
        return data

    def _pack_feedback(self, beacon: Beacon) -> bytes:
        return b"".join(
            self._feedback.pack(
                heard.number & 255, clamped(4 * heard.lateness, 32767), heard.control
            )
            if heard
            else self._feedback.pack(0, _UNHEARD, b"")
            for heard in beacon.feedback
        )

    @classmethod
    def _parse_feedback(cls, data: bytes) -> tuple[Feedback | None, Feedback | None]:
        a, b = (
            None if lateness == _UNHEARD else Feedback(number, lateness / 4, control)
            for number, lateness, control in cls._feedback.iter_unpack(data)
        )
        return a, b

    @classmethod
    def parse(cls, data: bytes, layouts: Layouts) -> tuple[Encoding, Beacon] | None:
        fixed = _HEAD.size + 2 * _FEEDBACK.size
        if not fixed <= len(data) <= BEACON_SIZE or (len(data) - fixed) % _GRANT.size:
            return None
        form, identity, time, first, lead = _HEAD.unpack_from(data)
        if form != _FORMAT or lead > 31:
            return None
        try:
            grants = tuple(
                _grant(layouts, first + index, time + delay, *fields)
                for index, (delay, *fields) in enumerate(_GRANT.iter_unpack(data[fixed:]))
            )
        except (IndexError, ValueError):
            return None
        feedback = cls._parse_feedback(data[_HEAD.size : fixed])
        return cls(layouts), Beacon(identity, time, 1.25**lead, feedback, grants)

    def pack_control(self, for_partner: bytes, status: Status) -> bytes:
        fields = (
            status.locked,
            log_steps(status.demand / 32, 1.3),
            log_steps(status.lead_ms, 1.25),
            snr_steps(status.snr_db),
            *(int(count) % FAILURE_MODULUS for count in status.failures),
        )
        return for_partner + join_bits(fields, _STATUS_BITS)

    def parse_control(self, control: bytes) -> tuple[bytes, Status | None]:
        """The demand and the lead come back rounded up."""
        locked, demand, lead, snr, decoded, others = split_bits(control[_ARQ_BYTES:], _STATUS_BITS)
        return control[:_ARQ_BYTES], Status(
            bool(locked), math.ceil(32 * 1.3**demand), 1.25**lead, snr / 2.5 - 6, (decoded, others)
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
    symbols, flags, a, b, backoffs = fields
    codings = (None if a == _SILENT else a, None if b == _SILENT else b)
    strategy, book, last = flags & 7, flags >> 3 & 15, flags >> 7
    return read_grant(
        layouts, number, start, symbols, strategy, book, last, codings, divmod(backoffs, 16)
    )


def read_grant(
    layouts: Layouts,
    number: int,
    start: int,
    symbols: int,
    strategy_number: int,
    book: int,
    last: int,
    codings: tuple[int | None, int | None],
    backoffs_db: tuple[int, int],
) -> Grant:
    """Raises an IndexError or a ValueError for a field that names nothing."""
    strategy = GRANT_STRATEGIES[strategy_number]
    if book > len(BOOKS):
        raise ValueError(f"there is no codebook {book}")
    size_a, size_b = (
        0 if each is None else layouts[book].capacity(symbols, coding_numbered(each))
        for each in codings
    )
    return Grant(
        number,
        start,
        layouts.uplink_length(symbols),
        strategy,
        codings,
        (size_a, size_b),
        backoffs_db,
        book,
        last=bool(last),
        padded=strategy in MODES and MODES[strategy].shares_a_code,
    )


def log_steps(value: float, base: float) -> int:
    """Five bits on a logarithmic scale, rounded up."""
    return min(31, math.ceil(math.log(max(1, value), base) - 1e-9))


def snr_steps(snr_db: float) -> int:
    return max(0, min(127, round(2.5 * (snr_db + 6))))


def join_bits(fields: Sequence[int], widths: Sequence[int]) -> bytes:
    """Zeros fill the last byte."""
    value, bits = 0, sum(widths)
    for field, width in zip(fields, widths, strict=True):
        if not 0 <= field < 1 << width:
            raise ValueError(f"{field} does not fit in a field of {width} bits")
        value = value << width | field
    return (value << -bits % 8).to_bytes(math.ceil(bits / 8), "big")


def split_bits(data: bytes, widths: Sequence[int]) -> list[int]:
    value, left, fields = int.from_bytes(data, "big"), 8 * len(data), []
    for width in widths:
        left -= width
        fields.append(value >> left & (1 << width) - 1)
    return fields

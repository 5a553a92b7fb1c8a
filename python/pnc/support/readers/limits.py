# SPDX-License-Identifier: GPL-3.0-or-later
"""How large a file of numbers may be. What a file claims is checked before it is trusted."""

from dataclasses import dataclass

MAX_UNPACKED = 513 << 20  # The largest trace as complex doubles, and a little beside it.
MAX_ARRAYS = 1 << 18  # Cells and fields count: a Wi-Fi log has a dozen for each packet.
MAX_DEPTH = 16  # of cells and structs within each other
MAX_LINE = 1 << 20


class Refusal(ValueError):
    """The file is not damaged, but cannot be taken."""


@dataclass(frozen=True)
class Limits:
    """What depends on the kind of data."""

    what: str
    numbers: int  # in the array that is read
    text_bytes: int

    def check(self, size: int, limit: int, unit: str) -> None:
        if size > limit:
            raise Refusal(f"too large; the limit for {self.what} is {limit:,} {unit}")


POINTS = Limits("a file of points", 1 << 10, 1 << 20)
SQUARES = Limits("a file of squares", 1 << 18, 8 << 20)
TRACE = Limits("a trace", 1 << 25, 32 << 20)


class Budget:
    """Counts what is met while a file is listed."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._arrays = self._bytes = 0

    def expect(self, arrays: int, depth: int = 0) -> None:
        self._arrays += arrays
        self.limits.check(self._arrays, MAX_ARRAYS, "arrays, cells and fields")
        self.limits.check(depth, MAX_DEPTH, "levels of cells and structs")

    def unpack(self, size: int) -> None:
        self._bytes += size
        self.limits.check(self._bytes, MAX_UNPACKED, "bytes unpacked")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers as people type them, with SI prefixes and units."""

import re
import unicodedata
from decimal import Decimal, DecimalException

_NUMBER = re.compile(
    r"([-+]?(?:inf(?:inity)?|(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:e[-+]?\d+)?))\s*(.*)", re.I
)
_LARGE = {"": 0, "k": 3, "m": 6, "g": 9}
_SMALL = {"": 0, "m": -3, "u": -6, "μ": -6, "n": -9}
_SECONDS = ("s", "sec", "second", "seconds")
# For each unit: its spellings, the prefixes that make sense with it, and its own power of ten.
_UNITS: dict[str, tuple[tuple[str, ...], dict[str, int], int]] = {
    "": ((), _LARGE, 0),
    "hz": (("hz", "sps", "s/s", "sa/s"), _LARGE, 0),
    "bytes": (("b", "byte", "bytes"), _LARGE, 0),
    "samples": (("sample", "samples"), _LARGE, 0),
    "db": (("db",), {"": 0}, 0),
    "ppm": (("ppm",), {"": 0}, 0),
    "seconds": (_SECONDS, _SMALL, 0),
    "ms": (_SECONDS, _SMALL, -3),
    "us": (_SECONDS, _SMALL, -6),
}


def parse_quantity(text: str, unit: str = "") -> float:
    """Reads 2.45e9, 2.45G or "2450 MHz" as a number of `unit`s. Raises ValueError otherwise.

    `unit` is Hz, bytes, samples, dB, ppm, seconds, ms or us. With any other, only a prefix may
    follow the number.
    """
    typed = unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-")
    if re.search(r"\d,\d", typed):
        raise ValueError(f"'{text}' has a comma; write decimals with a point, and leave out others")
    if not (match := _NUMBER.fullmatch(typed)):
        raise ValueError(f"'{text}' is not a number")
    digits, suffix = match.groups()
    try:
        return float(Decimal(digits).scaleb(_power(suffix, unit, text) if suffix else 0))
    except DecimalException:
        raise ValueError(f"'{text}' is too large") from None


def _power(suffix: str, unit: str, text: str) -> int:
    spellings, prefixes, own = _UNITS.get(unit.lower(), _UNITS[""])
    folded = suffix.lower()
    if prefixes is _LARGE and (suffix == "m" or suffix.startswith("mH")):
        raise ValueError(f"'{text}' could mean milli or mega; write M for mega")
    # In a time, a bare "m" could be minutes.
    for spelling in (*spellings, "") if prefixes is _LARGE else spellings:
        if folded.endswith(spelling) and (prefix := folded.removesuffix(spelling)) in prefixes:
            return prefixes[prefix] - own
    known = f"; this is in {unit.lower()}" if spellings else ""
    raise ValueError(f"'{text}' has the unit '{suffix}', which does not fit{known}")

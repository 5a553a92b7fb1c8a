# SPDX-License-Identifier: GPL-3.0-or-later
"""Names as people type them: in any letter case, and with or without hyphens."""

import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction


def find_name(text: object, names: Iterable[str]) -> str | None:
    """The one of `names` that the text stands for. A decimal such as 0.67 stands for "2/3"."""
    typed = _folded(str(text))
    return next((x for x in names if _folded(x) == typed or _same_rate(str(text), x)), None)


def canonical(text: object, names: Iterable[str], what: str) -> str:
    """The same, but it raises ValueError for an unknown name. `what` is the argument's name."""
    known = list(names)
    if (name := find_name(text, known)) is None:
        raise ValueError(f"{what} must be one of {', '.join(known)}, not {text!r}")
    return name


def _folded(text: str) -> str:
    return re.sub(r"(?<=\w)[-_\u2010-\u2013 ](?=\w)", "", text.strip().casefold())


def _same_rate(text: str, name: str) -> bool:
    if name == "none":  # the code rate of no code
        return text.strip().casefold() in ("1", "1.0", "1/1", "uncoded")
    if "/" in name and re.fullmatch(r"[\d./]{1,24}", text.strip()):
        with suppress(ValueError, ZeroDivisionError):
            return abs(Fraction(text.strip()) - Fraction(name)) < 0.005
    return False

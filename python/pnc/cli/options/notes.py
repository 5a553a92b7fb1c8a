# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the user where an option was not taken as it stands."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

from ...link.schedule import shortest_guard
from ...link.settings import NodeSettings


def note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr, flush=True)


def note_unused(names: Iterable[str], reason: str) -> None:
    """`names` are those of options that were given, with underscores."""
    flags = ["--" + name.replace("_", "-").replace("retransmit", "no-retransmit") for name in names]
    if flags:
        note(f"{', '.join(flags)} {'has' if len(flags) == 1 else 'have'} no effect: {reason}")


def note_overruled(given: Mapping[str, Any]) -> None:
    """For the relay's settings, of which one can overrule another."""
    settings = NodeSettings(**given)
    if settings.adapt or settings.scheme == "auto":
        fixed = [name for name in ("payload", "code_rate", "fec", "modulation") if name in given]
        note_unused(fixed, "an adaptive link chooses for itself")
    if settings.scheme in ("xor", "routing") and given.get("relay", "decode") != "decode":
        note_unused(["relay"], f"with --scheme {settings.scheme} the relay always decodes")
    least = shortest_guard(settings.fft_len, settings.cp_len)
    if given.get("guard", least) < least:
        note(f"--guard {settings.guard} is raised to three symbols, which is {least} samples")

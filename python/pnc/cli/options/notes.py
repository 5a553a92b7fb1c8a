# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the user where an option was not taken as it stands."""

from collections.abc import Mapping
from typing import Any

from ...link.layouts import shortest_guard
from ...link.settings import NodeSettings
from ...support.notes import note, note_unused

__all__ = ["note", "note_overruled", "note_unused"]


def note_overruled(given: Mapping[str, Any]) -> None:
    """For the relay's settings, of which one can overrule another."""
    settings = NodeSettings(**given)
    if settings.adapts:
        fixed = [name for name in ("payload", "code_rate", "fec", "modulation") if name in given]
        note_unused(fixed, "an adaptive link chooses for itself")
    if settings.scheme in ("xor", "routing") and given.get("relay", "decode") != "decode":
        note_unused(["relay"], f"with --scheme {settings.scheme} the relay always decodes")
    least = shortest_guard(settings.fft_len, settings.cp_len)
    if given.get("guard", least) < least:
        note(f"--guard {settings.guard} is raised to three symbols, which is {least} samples")

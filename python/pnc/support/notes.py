# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the user where an option was not taken as it stands."""

import sys
from collections.abc import Iterable


def note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr, flush=True)


def note_unused(names: Iterable[str], reason: str) -> None:
    """`names` are those of options that were given, with underscores."""
    flags = [_FLAGS.get(name, "--" + name.replace("_", "-")) for name in names]
    if flags:
        note(f"{', '.join(flags)} {'has' if len(flags) == 1 else 'have'} no effect: {reason}")


_FLAGS = {"retransmit": "--no-retransmit", "snr_db": "--snr"}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a cycle's grants into words, for the statistics."""

from ..station import Stats
from .grants import Grant
from .rates import rate_name


def describe(grants: list[Grant]) -> Stats:
    """A node that has two slots has two rates, as in "16qam 2/3 + qpsk 1/3"."""
    words: Stats = {"strategy": grants[0].strategy}
    for node, name in enumerate("ab"):
        words[f"rate_{name}"] = " + ".join(
            rate_name(coding, x.book) for x in grants if (coding := x.codings[node]) is not None
        )
    return words

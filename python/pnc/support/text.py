# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps users' text from acting as anything else, on a terminal or in a spreadsheet."""

import re

# Control codes, marks that break or reorder a line, and the bytes of names that are not UTF-8.
_ACTIVE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# Spreadsheets in many countries start a new cell after a semicolon.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])')


def printable(text: str, keep: str = "") -> str:
    """The text with its control codes spelled out as Python does, but for those in `keep`."""
    return _ACTIVE.sub(lambda x: x[0] if x[0] in keep else ascii(x[0])[1:-1], text)


def csv_cell(value: str | int | float) -> str | int | float:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    return _FORMULA.sub(r"\1'", printable(value)) if isinstance(value, str) else value

# SPDX-License-Identifier: GPL-3.0-or-later
"""Text as rows of cells, and cells as numbers, however people and their tools write them."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .limits import MAX_LINE

_LINE = re.compile(r"([^\r\n\f\x85\u2028]*)(?:\r{0,2}\n|[\r\f\x85\u2028]|$)")
_PLAIN = str.maketrans("\u2212\u2013", "--", "\u200b\ufeff\x1a")
_HASH = r"#(?![A-Z/0]+[!?]|N/A)"  # A spreadsheet's #DIV/0! or #N/A is a bad value, not a comment.
_COMMENT = re.compile(rf"\s*({_HASH}|%|```|\"?sep=)")
# After numbers, or set off by spaces: the "#" in a header such as "Antenna #1" starts none.
_END_COMMENT = re.compile(
    rf"""^([^a-df-hk-zA-DF-HK-Z#%]*)(?:{_HASH}|%(?= *[^\s,;|"])).*|\s[#%] .*"""
)
_ASSIGNMENT = r"\s*[A-Za-z][\w.(){}:, ]{0,80}=\s*"
_LIST_START = re.compile(
    rf"(?:{_ASSIGNMENT}|\s*)(?:[\w.]*array\(|\{{)?(?=\[[\s\[(\"']*($|-?[\d.ij]))"
)
_HAS_NUMBER = re.compile(r"""(^|[\s;,|"'(])[-+]?\.?\d""")
_ONLY_NUMBERS = re.compile(r"""[-+\d\s.,;|"'()eEijIJ*]+""")
_TWO_PARTS = re.compile(r"\s*[-+]?\d+(,\d+)?\s*[-+]\s*(\d+(,\d+)?)?[ij]\s*")


class Line(NamedTuple):
    number: int
    text: str
    is_comment: bool = False


def parse_number(text: str) -> complex | None:
    """Reads 1.5, 1,5, 1+2j, (1 - 2i), 2*j and the like. None if it is not a number."""
    if "_" in text or ("(" in text and not is_complex(text)):  # Accountants write -1 as (1).
        return None
    try:
        return complex(text)
    except ValueError:
        text = " ".join(text.lower().split())
    if re.fullmatch(r"[-+]?\d{1,3}( \d{3})+[.,]\d+", text):
        text = text.replace(" ", "")
    text = re.sub(r" ?([-+*]) ?", r"\1", text).replace(",", ".").replace("+-", "-")
    try:
        return complex(re.sub(r"[* ]?[ij](\)?)$", r"j\1", text))
    except ValueError:
        return None


def is_complex(text: str) -> bool:
    """Whether a number is written with an imaginary part, even one of zero."""
    return text.rstrip(") ").endswith(("i", "j", "I", "J"))


def lines_of(text: str) -> Iterator[Line]:
    """Those with content. A list in MATLAB's or Python's brackets gives one for each row."""
    depth = 0
    for number, found in enumerate(_LINE.finditer(text), 1):
        line = found[1]
        if len(line) > MAX_LINE:
            raise ValueError(f"line {number} is longer than the limit of {MAX_LINE:,} characters")
        if not line.isascii() or "\x1a" in line:
            line = re.sub(r"(?<=\d)[\xa0\u202f](?=\d{3}\b)", "", line)  # between thousands
            line = unicodedata.normalize("NFKC", line).translate(_PLAIN)
        if _COMMENT.match(line):
            yield Line(number, line.lstrip("#% "), is_comment=True)
            continue
        if "#" in line or "%" in line:
            line = _END_COMMENT.sub(r"\1", line)
        rows = [line]
        start = _LIST_START.match(line) if "[" in line else None
        if start or depth > 0:
            depth += line.count("[") - line.count("]")
            inside = re.sub(r"\][)}]|\.\.\.\s*$", "]", line[start.end() if start else 0 :])
            has_columns = re.search(r"""[\d.ij)"'][\s,]+["'(]?[-+]?[\d.]""", inside)
            ends = r"[\[\];]" if has_columns else r"[\[\]]"  # A vector stays on one line.
            rows = [row.strip(" ,;") for row in re.split(ends, inside)]
        for row in rows:
            if row.strip(' \t,;|"') and not ("---" in row and not row.strip("-+|: ")):
                yield Line(number, row)


def choose_delimiter(lines: list[Line]) -> str:
    """Decided by most of the lines with numbers, since a title may hold anything."""
    data = [x.text.strip() for x in lines if not x.is_comment and _HAS_NUMBER.search(x.text)]
    pure = [line for line in data if _ONLY_NUMBERS.fullmatch(line)]
    data = pure if 2 * len(pure) >= len(data) else data

    def most_have(mark: str) -> bool:
        return 2 * sum(mark in line for line in data) > len(data)

    for delimiter in ";\t|":
        if most_have(delimiter):
            return delimiter
    # Without a separator of their own, commas are decimal only in lines like "0,5 -1,5", and
    # like "1,5+2i" unless they look like a column of indices.
    indexed = counts([line.split(",")[0].strip() for line in data])
    if not indexed and all(_TWO_PARTS.fullmatch(line) for line in data):
        return " "
    words = [split(line, " ") for line in data]
    if all(len(row) > 1 and all(map(_stands_alone, row)) for row in words):
        return " "
    return "," if most_have(",") or any("," in line for line in pure) else " "


def _stands_alone(word: str) -> bool:
    return parse_number(word) is not None and word == word.strip(",")


def counts(cells: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    """Whether the cells are 0, 1, 2 and so on, or 1, 2, 3."""
    return any(cells == [str(start + i) for i in range(len(cells))] for start in starts)


def split(line: str, delimiter: str) -> list[str]:
    """Without empty cells at the end."""
    if pair := re.fullmatch(r"\(([^()ij]*)\),?", line.strip()):  # (re, im)
        line = pair[1] if re.search("[, ]", pair[1]) else line
    if delimiter == " ":
        line = re.sub(r"(?<=[\d.]) ([-+]) (?=[\d.ij])", r"\1", " ".join(line.split()))  # 1 + 2j
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells

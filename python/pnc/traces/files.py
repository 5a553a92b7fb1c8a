# SPDX-License-Identifier: GPL-3.0-or-later
"""Which array of a file is the trace."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.files import PathLike
from ..support.readers.data_files import SIGNATURES, open_data
from ..support.readers.limits import TRACE
from ..support.readers.variables import (
    Variable,
    Variables,
    are_parts,
    find,
    is_imaginary,
    joined,
    listing,
)
from .tables import read_table

SUFFIXES = (".npy", ".npz", ".mat", ".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Stored:
    """`axes` is set where the file names them, and `remarks` say what was taken from it."""

    values: NDArray[Any]
    remarks: Sequence[str] = ()
    axes: Sequence[str] | None = None


def is_trace_file(path: PathLike) -> bool:
    """By its start if that tells, and by its name otherwise."""
    start = b""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            start = file.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    named = Path(path).suffix.lower() in SUFFIXES
    return start.startswith(SIGNATURES) or (named and not start.startswith(b"{"))


def read_stored(path: PathLike, variable: str | None) -> Stored:
    with open_data(path, TRACE) as content, np.errstate(over="ignore"):
        if isinstance(content, dict):
            return _choose(content, variable)
        if variable is not None:
            raise ValueError("only .npz and .mat files have variables to choose from")
        if isinstance(content, Variable):
            return Stored(_single_precision(content))
        if re.match(r"\s*(\{|[\w.(]*\[\s*\[\s*\[)", content):
            raise ValueError("JSON or nested lists; save the trace as .npy, .npz, .mat or CSV")
        return Stored(*read_table(content))


def _single_precision(variable: Variable) -> NDArray[Any]:
    values = variable.read(TRACE)
    return values.astype(np.complex64 if values.dtype.kind == "c" else np.float32, copy=False)


def _candidates(variables: Variables) -> list[str]:
    """Matrices come before vectors, and plain variables before what structs and cells hold."""
    numeric = [name for name, each in variables.items() if not each.other and each.size]
    matrices = [name for name in numeric if len(variables[name].long_axes) > 1]
    plain = [name for name in matrices if "." not in name and variables[name].paged]
    # A log of packets has a field for the gains, beside others such as the antennas' order.
    gains = [name for name in matrices if name.lower().endswith((".csi", ".h"))]
    return plain or gains or matrices or numeric or list(variables)


def _choose(variables: Variables, wanted: str | None) -> Stored:
    """One variable, or two that are the two parts or the two links."""
    if wanted is None:
        names = _candidates(variables)
    else:
        names = [wanted] if wanted in variables else [name.strip() for name in wanted.split(",")]
    chosen = [each for name in names if (each := find(variables, name))]
    pair = len(names) == 2 and (wanted is not None or are_parts(names))
    if len(chosen) != len(names) or not (len(names) == 1 or pair):
        raise ValueError(
            ("" if wanted is None else f"no variable {wanted!r}; ")
            + f"it holds {listing(variables)}; name one with --trace-variable, or A's and B's"
        )
    if not pair:
        return Stored(_single_precision(chosen[0]), [f"variable {names[0]!r}"])
    first, second = chosen
    if first.shape != second.shape:
        raise ValueError(f"the variables differ in shape: {first.shape} and {second.shape}")
    if are_parts(names):
        if is_imaginary(names[0]):
            names, chosen = names[::-1], chosen[::-1]
        values = joined(*map(_single_precision, chosen))
        return Stored(values, [f"variables {names[0]!r} + j {names[1]!r}"])
    TRACE.check(2 * first.size, TRACE.numbers, "numbers")
    links = [np.atleast_1d(_single_precision(each).squeeze()) for each in chosen]
    return Stored(np.stack(links, axis=1), [f"variables {names[0]!r} for A and {names[1]!r} for B"])

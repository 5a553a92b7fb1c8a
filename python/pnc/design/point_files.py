# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a signal set from a file as people save it: text, CSV, JSON or .npy."""

import io
import json
import math
from typing import Any

import numpy as np

from ..support.arrays import Points
from ..support.files import PathLike, decode_text, read_limited
from ..support.npy import read_npy_header
from .point_text import parse_number, parse_text
from .signal_sets import MAX_POINTS, find_duplicate, normalize, unit_energy

MAX_BYTES = 1 << 20

Located = list[tuple[str, complex]]  # each point with its place in the file


def read_points(path: PathLike) -> Points:
    """The points of a file, checked and scaled to unit mean energy."""
    data = read_limited(path, MAX_BYTES, "a file of points")
    try:
        return _checked(_parse(data))
    except UnicodeError as error:
        raise ValueError(f"{path}: not readable as text ({error})") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(data: bytes) -> Located:
    if data.startswith(b"\x93NUMPY"):
        return _parse_npy(data)
    if data.startswith(b"PK\x03\x04"):
        raise ValueError("a spreadsheet or .npz archive; save the points as CSV or .npy")
    # A legacy code page can only garble a title: the numbers are ASCII.
    text = decode_text(data, errors="replace").lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError("a binary file; save the points as text, CSV, JSON or .npy")
    if text.lstrip().startswith(("[", "{")):
        try:
            return _parse_json(json.loads(text))
        except json.JSONDecodeError as error:
            # What does not parse as JSON may still be a Python or MATLAB list.
            if '"' in text or "{" in text or text.count("[") != text.count("]"):
                raise ValueError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
        except RecursionError:
            raise ValueError("JSON that is nested too deeply") from None
    return parse_text(text)


def _parse_npy(data: bytes) -> Located:
    shape, dtype = read_npy_header(io.BytesIO(data))
    if dtype.kind not in "cfiu":
        raise ValueError(f"the array holds {dtype}, not numbers")
    if math.prod(shape) > 2 * MAX_POINTS:
        raise ValueError(f"too many points: the shape is {shape}, and the limit is {MAX_POINTS}")
    array = np.load(io.BytesIO(data)).squeeze()
    if array.ndim == 2 and array.shape[1] == 2 and dtype.kind != "c":
        return _parse_json(array.astype(float).tolist())
    if array.ndim != 1:
        raise ValueError(f"the shape must be (M,), or (M, 2) for real pairs, not {shape}")
    return _parse_json(array.astype(complex).tolist())


def _parse_json(document: Any) -> Located:
    if isinstance(document, dict):
        fields = {key.lower(): _column(value) for key, value in document.items()}
        if list(fields) == ["0", "1"]:  # pandas' default names
            fields = {"re": fields["0"], "im": fields["1"]}
        parts = _parts(fields)
        if parts and all(isinstance(each, list) for each in parts):
            if len(parts[0]) != len(parts[1]):
                raise ValueError("the lists of real and imaginary parts differ in length")
            document = list(map(list, zip(*parts)))
        else:
            document = fields.get("points")
    if not isinstance(document, list):
        raise ValueError('expected a list of points, or an object that has one under "points"')
    places = (f"point {index + 1}" for index in range(len(document)))
    return [(place, _json_point(item, place)) for place, item in zip(places, document)]


def _column(value: Any) -> Any:
    """pandas writes a column as an object whose keys are the index."""
    indexed = isinstance(value, dict) and value and all(key.isdigit() for key in value)
    return list(value.values()) if indexed else value


def _parts(fields: dict[str, Any]) -> list[Any] | None:
    for re, im in (("re", "im"), ("real", "imag"), ("i", "q"), ("x", "y")):
        if re in fields and im in fields:
            return [fields[re], fields[im]]
    return None


def _json_point(item: Any, place: str) -> complex:
    parts = _parts({k.lower(): v for k, v in item.items()}) if isinstance(item, dict) else item
    if isinstance(parts, list) and len(parts) == 2:
        re, im = (parse_number(str(each)) for each in parts)
        if re is not None and im is not None and not re.imag and not im.imag:
            return complex(re.real, im.real)
    elif (value := parse_number(str(parts))) is not None and not isinstance(parts, list):
        return value
    raise ValueError(f'{place}: expected [re, im], a number or "1+2j", not {item!r:.40}')


def _checked(located: Located) -> Points:
    if len(located) > MAX_POINTS:
        raise ValueError(f"{located[MAX_POINTS][0]}: too many points; the limit is {MAX_POINTS}")
    if len(located) < 2:
        raise ValueError(f"a signal set needs at least 2 points, and this has {len(located)}")
    for place, value in located:
        if not np.isfinite(value):
            raise ValueError(f"{place}: the point is NaN or infinite")
    points = np.array([value for _, value in located])
    if duplicate := find_duplicate(unit_energy(points) if points.any() else points):
        (first, _), (second, value) = (located[index] for index in duplicate)
        raise ValueError(f"{second}: {value:g} is a duplicate of {first}, or too close to it")
    return normalize(points)

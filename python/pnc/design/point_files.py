# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a signal set from a file as people save it: text, CSV, JSON, .npy, .npz or .mat."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Points
from ..support.files import PathLike
from ..support.readers.cells import parse_number
from ..support.readers.data_files import Content, open_data, parse_json
from ..support.readers.limits import POINTS
from ..support.readers.variables import Variable, Variables, are_parts, is_imaginary, joined, pick
from .point_text import named_parts, parse_text
from .signal_sets import MAX_POINTS, find_duplicate, normalize, unit_energy

Located = list[tuple[str, complex]]  # each point with its place in the file


def read_points(path: PathLike) -> Points:
    """The points of a file, checked and scaled to unit mean energy."""
    try:
        with open_data(path, POINTS) as content:
            return _checked(_parse(content))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _parse(content: Content) -> Located:
    if isinstance(content, str):
        document = parse_json(content)
        return parse_text(content) if document is None else _parse_json(document)
    values = content.read(POINTS) if isinstance(content, Variable) else _choose(content)
    array = values.squeeze()
    if array.ndim == 2 and 2 in array.shape and not np.iscomplexobj(array):
        array = joined(*(array.T if array.shape[1] == 2 else array))
    if array.ndim != 1:
        raise ValueError(f"the shape must be (M,), or (M, 2) for real pairs, not {values.shape}")
    return [(f"point {index + 1}", complex(value)) for index, value in enumerate(array)]


def _choose(variables: Variables) -> NDArray[Any]:
    """One variable, or two that are the real and the imaginary parts."""
    names = [name for name, each in variables.items() if not each.other and _could_be_points(each)]
    parts = [names[i] for i in named_parts([name.rpartition(".")[2] for name in names])]
    if len(names) == 2 and (parts or are_parts(names)):
        parts = parts or sorted(names, key=is_imaginary)
        return joined(*(variables[name].read(POINTS).squeeze() for name in parts))
    return pick(variables, "points", _could_be_points).read(POINTS)


def _could_be_points(variable: Variable) -> bool:
    axes = sorted(variable.long_axes)
    return bool(axes) and axes[:-1] in ([], [2]) and 2 <= axes[-1] <= MAX_POINTS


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
    values = list(fields.values())
    return [values[index] for index in named_parts(list(fields))] or None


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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves variables as MATLAB and Octave do. A dict is a struct, and an array of objects is cells."""

from functools import partial

import h5py
import numpy as np
from scipy.io import savemat


def cells(items, shape=(1, -1)):
    out = np.empty(len(items), object)
    for index, item in enumerate(items):
        out[index] = item
    return out.reshape(shape, order="F")


def mark_as_7_3(path):
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file, Platform: GLNXA64".ljust(124) + b"\0\2IM")


def save_7_3(path, variables):
    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for key, each in value.items():
                put(node, key, each)
        elif isinstance(value, str):
            node, kind = group.create_dataset(name, data=[[*value.encode()]], dtype="u2"), "char"
        else:
            data, kind = np.ascontiguousarray(np.atleast_2d(value).T), "double"
            if data.dtype == object:
                store, kind = file.require_group("#refs#"), "cell"
                targets = [put(store, str(len(store)), each).ref for each in data.flat]
                data = np.array(targets, h5py.ref_dtype).reshape(data.shape)
            elif np.iscomplexobj(data):
                data = data.astype(complex).view([("real", float), ("imag", float)])
            node = group.create_dataset(name, data=data, compression="gzip")
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    mark_as_7_3(path)


def octave_record(name, value):
    head = f"# name: {name}\n# type: "
    if isinstance(value, dict):
        fields = "".join(octave_record(*each) for each in value.items())
        return f"{head}scalar struct\n# ndims: 2\n 1 1\n# length: {len(value)}\n{fields}\n\n"
    if isinstance(value, str):
        return f"{head}string\n# elements: 1\n# length: {len(value)}\n{value}\n\n\n"
    if np.isscalar(value):
        return f"{head}scalar\n{value}\n\n\n"
    value = np.atleast_2d(value)
    size = f"# rows: {len(value)}\n# columns: {value.shape[1]}\n"
    rows = value
    if value.ndim > 2:
        size = f"# ndims: {value.ndim}\n {' '.join(map(str, value.shape))}\n"
        rows = value.reshape(-1, 1, order="F")
    if value.dtype == object:
        items = "".join(octave_record("<cell-element>", each) for each in value.ravel("F"))
        return f"{head}cell\n{size}{items}\n\n"
    kind, form = "matrix", " {0:.17g}"
    if np.iscomplexobj(value):
        kind, form = "complex matrix", " ({0.real:.17g},{0.imag:.17g})"
    return f"{head}{kind}\n{size}" + "".join("".join(map(form.format, x)) + "\n" for x in rows)


def save_octave(path, variables):
    records = "".join(octave_record(*each) for each in variables.items())
    path.write_text(f"# Created by Octave 7.3.0, Mon Jan 05 10:00:00 2026 UTC\n{records}")


SAVERS = {
    "v6": savemat,
    "v7": partial(savemat, do_compression=True),
    "v7.3": save_7_3,
    "octave": save_octave,
}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Each form of file gives the same points, squares and traces."""

import os
import struct
import sys
import tracemalloc
import zlib
from functools import partial

import h5py
import numpy as np
import pandas as pd
import pytest
from gnuradio.pnc.design.own_squares import read_squares
from gnuradio.pnc.design.point_files import read_points
from gnuradio.pnc.traces.files import read_stored
from saving import SAVERS, cells, mark_as_7_3, octave_record, save_7_3
from scipy.io import savemat

POINTS = np.array([[0.5, 1.0], [-1.0, 0.5], [-0.5, -0.5], [1.0, 0.0]])  # of unit mean energy
A, B = np.ogrid[:4, :4]
SQUARES = np.array([(B - A) % 4, A ^ B, (A - B) % 4, (A + B) % 4])
GAINS = np.arange(24).reshape(6, 4) / 4 - 2.25
H = (np.arange(60) * (1 + 0.5j)).reshape(6, 2, 5)


def trace(path, variable=None):
    return read_stored(path, variable).values


KINDS = {
    "points": (POINTS, lambda path: read_points(path).view(float).reshape(-1, 2)),
    "squares": (np.vstack(SQUARES[:2]), lambda path: np.vstack(read_squares(path, 4))),
    "trace": (GAINS, trace),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.mat"


def named(frame):
    return frame.add_prefix("c")


TEXTS = {
    "pandas": lambda x: x.to_csv(),
    "pandas without an index": lambda x: x.to_csv(index=False),
    "pandas under a title": lambda x: "Measured in hall 3\n\n" + x.to_csv(),
    "pandas under two words": lambda x: "My set\n" + x.to_csv(sep=" ", index=False),
    "a header": lambda x: named(x).to_csv(index=False),
    "a header and an index": lambda x: named(x).to_csv(sep="\t"),
    "a numbered title": lambda x: "Set 1\n" + x.to_csv(sep=" ", index=False, header=False),
    "a title with a comma": lambda x: "Run 2, hall 3, Monday\n" + x.to_string(index=0, header=0),
    "decimal commas": lambda x: "sep=;\r\n" + named(x * 1.0).to_csv(sep=";", decimal=","),
    "an empty first column": lambda x: named(x).set_axis([""] * len(x)).to_csv(),
    "MATLAB's list": lambda x: "X = [" + "; ".join(" ".join(map(str, r)) for r in x.values) + "];",
    "NumPy's print": lambda x: repr(x.values),
}


@pytest.mark.parametrize("form", TEXTS)
@pytest.mark.parametrize("kind", KINDS)
def test_tables(path, kind, form):
    values, read = KINDS[kind]
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be"):
        path.write_bytes(TEXTS[form](pd.DataFrame(values)).encode(encoding))
        assert read(path) == pytest.approx(values)


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x.to_csv(),
        lambda x: x.to_csv(index=False),
        lambda x: x.to_csv(index_label="A\\B"),
        lambda x: x.to_string(),
        lambda x: "Square 1\n" + x.to_csv(sep=" ", index=False, header=False),
        lambda x: named(x).rename(index="a{}".format).to_csv(),
        lambda x: "L(:,:,1) =\n\n" + x.to_string(index=False, header=False),
    ],
)
@pytest.mark.parametrize("count", [1, 2, 4])
def test_each_square_may_have_its_own_title_header_and_index(path, form, count):
    path.write_text("\n".join(form(pd.DataFrame(each)) for each in SQUARES[:count]))
    assert read_squares(path, 4).tolist() == SQUARES[:count].tolist()


def save_npz(path, variables):
    with open(path, "wb") as file:
        np.savez_compressed(file, **variables)


@pytest.mark.parametrize("save", [*SAVERS.values(), partial(savemat, format="4"), save_npz])
@pytest.mark.parametrize("kind", KINDS)
def test_a_variable_among_others(path, kind, save):
    values, read = KINDS[kind]
    save(path, {"snr": 3.0, "note": "hall", "x": values * 1.0})
    assert read(path) == pytest.approx(values)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="damaged"):
        read(path)


@pytest.mark.parametrize("version", SAVERS)
@pytest.mark.parametrize("kind", KINDS)
def test_structs_and_cells(path, kind, version):
    values, read = KINDS[kind]
    for held in ({"note": "hall", "inner": {"x": values}}, cells([values]), cells(list(values))):
        SAVERS[version](path, {"s": held})
        assert read(path) == pytest.approx(values)


@pytest.mark.parametrize("version", SAVERS)
def test_stacks_of_squares(path, version):
    pages = np.moveaxis(SQUARES, 0, 2)  # as many as a square has rows
    structs = cells([{"L": each, "z": 1.0} for each in SQUARES])
    for held in (pages, np.vstack(SQUARES), cells(SQUARES), cells(SQUARES, (2, 2)), structs):
        SAVERS[version](path, {"L": held, "p": np.array([1, 1j, -1, -1j])})
        assert read_squares(path, 4).tolist() == SQUARES.tolist()
        assert read_points(path).tolist() == [1, 1j, -1, -1j]


@pytest.mark.parametrize("version", SAVERS)
def test_nested_names_choose_a_trace(path, version):
    packets = cells([{"csi": each, "rssi": 3.0} for each in H])
    grid = cells(list(H.reshape(12, 5, order="F")), (6, 2))
    runs = cells([H[:2], H])
    SAVERS[version](path, {"log": packets, "s": {"a": H[:, 0], "b": H[:, 1]}, "c": runs, "g": grid})
    for name in ("log.csi", "log(:).csi", "csi", "s.a,s.b", "a, b", "c{2}", "g"):
        assert np.array_equal(trace(path, name), H)
    assert np.array_equal(trace(path, "log{3}.csi"), H[2])
    with pytest.raises(ValueError, match=r"several shapes, such as c\{1\}"):
        trace(path, "c")
    with pytest.raises(ValueError, match=r"no variable 'h'.*'log.csi' \(6, 2, 5\)"):
        trace(path, "h")


def test_a_struct_array(path):
    savemat(path, {"s": np.array([(each, 1) for each in H], [("h", object), ("n", object)])})
    assert np.array_equal(trace(path), H)
    assert np.array_equal(trace(path, "s(2).h"), H[1])


def test_octaves_struct_array_beside_a_range_and_integers(path):
    path.write_text(
        octave_record("note", "hall")
        + "# name: t\n# type: double_range\n# base, limit, increment\n0 1 0.5\n\n\n"
        + "# name: s\n# type: struct\n# ndims: 2\n 1 6\n# length: 2\n"
        + octave_record("h", cells(H))
        + octave_record("n", cells([1.0] * 6))
        + "# name: L\n# type: uint8 matrix\n# ndims: 2\n 2 2\n  0\n  1\n  2\n  3\n\n\n"
    )
    assert np.array_equal(trace(path, "s.h"), H)
    assert trace(path, "t").tolist() == [[0, 0.5, 1]]
    assert read_squares(path, 2).tolist() == [[[0, 2], [1, 3]]]


def test_points_in_two_variables_and_a_doubt(path):
    for names in (("I", "Q"), ("p_re", "p_im")):
        savemat(path, dict(zip(names[::-1], POINTS.T[::-1])))
        assert read_points(path).tolist() == (POINTS @ [1, 1j]).tolist()
    savemat(path, {"a": [1, -1], "b": [1, 2]})
    with pytest.raises(ValueError, match="name the right one 'points'"):
        read_points(path)


def test_plain_hdf5_keeps_its_axes(path):
    with h5py.File(path, "w") as file:
        file["run/h"] = H
    assert np.array_equal(trace(path, "/run/h"), H)


def test_without_h5py_there_is_advice(path, monkeypatch):
    save_7_3(path, {"h": H})
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ValueError, match=r"python3-h5py.*'-v7'"):
        trace(path)


def test_a_pipe(path):
    savemat(path, {"L": SQUARES[0]})
    source, sink = os.pipe()
    os.write(sink, path.read_bytes())
    os.close(sink)
    assert read_squares(f"/dev/fd/{source}", 4).tolist() == SQUARES[:1].tolist()
    os.close(source)


def matrix(matrix_class, shape, body=b"", name=b""):
    """As in a MAT-file. It claims more than it holds, so it can only be refused by its claims."""
    flags_and_shape = struct.pack("<8I", 6, 8, matrix_class, 0, 5, 8, *shape)
    content = flags_and_shape + struct.pack("<II", 1, len(name)) + name + body
    return struct.pack("<II", 14, len(content)) + content


def save_packed(path, content):
    packed = zlib.compress(content)
    path.write_bytes(
        b"MATLAB".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed
    )


def nested_cells(path):
    content = matrix(6, (4, 4))
    for _ in range(40):
        content = matrix(1, (1, 1), content, b"abcdefgh")
    save_packed(path, content)


def hdf5(path, **dataset):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("x", dtype=float, compression="gzip", **dataset)
    mark_as_7_3(path)


def own_cell(path):
    with h5py.File(path, "w") as file:
        cell = file.create_dataset("x", (1, 1), h5py.ref_dtype)
        cell[0, 0] = cell.ref


TOO_LARGE = [
    lambda x: save_packed(x, matrix(1, (1, 1), matrix(6, (8192, 8192)), b"abcdefgh")),
    lambda x: save_packed(x, matrix(1, (1, 900), 900 * matrix(6, (400, 400)), b"abcdefgh")),
    lambda x: save_packed(x, matrix(1, (1 << 15, 1 << 15), name=b"abcdefgh")),
    nested_cells,
    partial(hdf5, shape=(1 << 14, 1 << 14)),
    partial(hdf5, shape=(4, 4), maxshape=(None, None), chunks=(1 << 14, 1 << 14)),
    own_cell,
    lambda x: x.write_text("# name: x\n# type: matrix\n# ndims: 3\n 4 4 99999999\n"),
]


@pytest.mark.parametrize("write", TOO_LARGE)
@pytest.mark.parametrize("kind", KINDS)
def test_sizes_are_refused_before_anything_is_unpacked(path, kind, write):
    write(path)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="too large; the limit for"):
            KINDS[kind][1](path)
        assert tracemalloc.get_traced_memory()[1] < 8 << 20
    finally:
        tracemalloc.stop()

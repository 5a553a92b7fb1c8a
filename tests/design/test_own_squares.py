# SPDX-License-Identifier: GPL-3.0-or-later
"""Squares that the user brings."""

import json

import numpy as np
import pytest
from gnuradio import pnc
from gnuradio.pnc import quantization
from gnuradio.pnc.design.own_squares import read_squares
from saving import cells
from scipy.io import savemat
from support import ROOT, command

A, B = np.ogrid[:4, :4]
SQUARES = np.array([A ^ B, (A - B) % 4, (A + B) % 4])
QPSK = [1, 1j, -1, -1j]


WRITERS = {
    "a.json": lambda path, x: path.write_text(json.dumps(x.tolist())),
    "a.npy": np.save,
    "pages.mat": lambda path, x: savemat(path, {"L": np.moveaxis(x, 0, 2) * 1.0, "snr": 3}),
    "cells.mat": lambda path, x: savemat(path, {"L": cells(x)}),
    "a.txt": lambda path, x: np.savetxt(path, np.vstack(x), header="three squares"),
    "a.csv": lambda path, x: np.savetxt(path, np.vstack(x), "%d", ",", newline="\r\n"),
    "a.m": lambda path, x: path.write_text(
        "".join("L = [" + "; ".join(" ".join(map(str, r)) for r in s) + "];\n" for s in x)
    ),
}


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("name", WRITERS)
def test_squares_are_read_as_people_save_them(tmp_path, name, first):
    WRITERS[name](tmp_path / name, SQUARES + first)
    assert read_squares(tmp_path / name, 4).tolist() == SQUARES.tolist()


@pytest.mark.parametrize("first", [0, 1])
def test_the_cell_that_breaks_the_exclusive_law_is_named(first):
    broken = SQUARES + first
    broken[1, 2, 3] = broken[1, 2, 0]
    place = f"square {1 + first} .* row {2 + first}, column {3 + first} .* column {first} already"
    with pytest.raises(ValueError, match=place):
        pnc.design_codebook(QPSK, broken)


@pytest.mark.parametrize(
    ("squares", "cause"),
    [(SQUARES[:, :3, :3], "4 by 4"), (SQUARES + 0.5, "no label"), ([[0, 1], [1]], "equal length")],
)
def test_what_is_no_square_is_refused(squares, cause):
    with pytest.raises(ValueError, match=cause):
        pnc.design_codebook(QPSK, squares)


@pytest.mark.parametrize(
    "text",
    [
        "b2,b0,b1\n2,0,1\n0,1,2\n1,2,0\n",
        "x,y,z,note\n0,1,2,checked\n1,2,0,\n2,0,1,a b\n",
        "b1,b2,b3\n-,-,-\n0,1,2\n1,2,0\n2,0,1\n",
    ],
)
def test_a_header_says_which_columns_hold_the_labels(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    assert read_squares(tmp_path / "a.csv", 3).tolist() == [[[0, 1, 2], [1, 2, 0], [2, 0, 1]]]


def test_a_spreadsheets_error_is_no_comment(tmp_path):
    (tmp_path / "a.csv").write_text("0,1\n1,0\n#DIV/0!,1\n#N/A,0\n")
    with pytest.raises(ValueError, match="line 3"):
        read_squares(tmp_path / "a.csv", 2)


def test_the_states_left_are_those_that_no_square_removes():
    book = pnc.design_codebook(QPSK, SQUARES, maps="xor")
    z = book.singular_fade_states
    best = np.max([quantization.min_cluster_distance(book.points, x, z) for x in SQUARES], axis=0)
    assert book.maps == "custom" and book.squares.tolist() == SQUARES.tolist()
    assert 0 < np.sum(best < 1e-6) < len(z)
    assert book.singular_states_left().tolist() == z[best < 1e-6].tolist()


def test_the_command_stores_them_and_reports_what_they_leave(tmp_path):
    WRITERS["a.json"](tmp_path / "a.json", SQUARES[0] + 1)
    words = ["gr_pnc", "design", "qpsk", "--squares", "a.json", "--maps", "xor", "-o", "b.json"]
    assert "states left" in command(*words, cwd=tmp_path).stdout
    book = pnc.load_codebook(tmp_path / "b.json")
    assert (book.maps, book.squares.tolist()) == ("custom", SQUARES[:1].tolist())


def test_a_released_codebook_with_custom_maps_opens():
    book = pnc.load_codebook(ROOT / "tests" / "data" / "released" / "codebook-v2.json")
    assert (book.maps, book.squares.tolist()) == ("custom", SQUARES.tolist())

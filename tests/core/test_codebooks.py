# SPDX-License-Identifier: GPL-3.0-or-later
import json
import pickle

import numpy as np
import oracle
import pytest
from gnuradio import pnc
from support import BUILT_IN, DATA, complex_normal, load

PUBLISHED = json.loads((DATA / "published.json").read_text())


def min_distance(points):
    return min(abs(p - q) for i, p in enumerate(points) for q in points[:i])


def clusters(square):
    labels = np.ravel(square)
    return (labels[:, None] == labels).tolist()


@pytest.mark.parametrize(
    "name, d_min, states, bc_size",
    [
        ("qpsk", 2**0.5, 12, 5),
        ("s4", 2**0.5, 18, 4),
        ("8psk", 0.7653, 104, 8),
        ("8cross", 0.8944, 116, 8),
        ("s8", 0.9194, 108, 8),
    ],
)
def test_the_papers_tables(name, d_min, states, bc_size):
    book = load(name, "paper")
    assert np.mean(np.abs(book.points) ** 2) == pytest.approx(1)
    assert min_distance(book.points) == pytest.approx(d_min, abs=1e-4)
    assert len(book.singular_fade_states) == states
    assert max(len(book.bc_points(i)) for i in range(len(book.squares))) == bc_size


@pytest.mark.parametrize("name", PUBLISHED)
def test_points_and_squares_are_the_printed_ones(name):
    book = load(name, "paper")
    assert book.points == pytest.approx(np.array(PUBLISHED[name]["points"]) @ [1, 1j])
    for printed in PUBLISHED[name].get("squares", []):
        for state in printed["removes"]:
            chosen = book.squares[book.select(1, complex(*state))]
            assert clusters(chosen) == clusters(printed["square"])


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("maps", [None, "paper", "xor"])
def test_every_square_obeys_the_exclusive_law(name, maps):
    book = load(name, maps)
    for index, square in enumerate(book.squares):
        assert all(len(set(line)) == len(book.points) for line in [*square, *square.T])
        assert len(book.bc_points(index)) == square.max() + 1


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("maps", [None, "paper"])
def test_the_chosen_square_removes_each_singular_state(name, maps):
    book = load(name, maps)
    for z in book.singular_fade_states:
        assert oracle.cluster_distance(book, np.arange(len(book.points) ** 2), z) < 1e-9
        square = book.squares[book.select(0.3 - 2j, (0.3 - 2j) * z)]
        assert oracle.cluster_distance(book, square, z) > 0.01


def test_qpsk_broadcasts_on_five_points_only_where_it_must():
    book = load("qpsk", "paper")
    sizes = {z: len(book.bc_points(book.select(1, z))) for z in book.singular_fade_states}
    assert all(size == (4 if np.isclose(abs(z), 1) else 5) for z, size in sizes.items())
    assert min_distance(book.bc_points(book.select(1, 1 + 1j))) ** 2 == pytest.approx(25 / 17)
    for z in (10, 0.01, 2.3):  # Any map will do at these.
        assert len(book.bc_points(book.select(1, z))) == 4
    for maps in (None, "paper"):
        assert load("qpsk", maps, 4).squares.max() == 3


@pytest.mark.parametrize("name, radius", [("s4", 1 + 3**0.5), ("s8", 2 + 3**0.5)])
def test_the_map_follows_the_papers_rule(name, radius):
    book = load(name, "paper")
    rng = np.random.default_rng(1)
    z = complex_normal(rng, 5000) / complex_normal(rng, 5000)
    states = book.singular_fade_states
    costs = oracle.weights(book) * np.abs(z[:, None] - states)
    inside = np.abs(np.log(np.abs(z))) < np.log(radius)
    chosen = book.select(1, z)
    assert (chosen == book.select(1, states)[costs.argmin(axis=1)])[inside].all()
    assert len(set(chosen[~inside])) == 1


@pytest.mark.parametrize("maps", [None, "paper", "xor"])
def test_any_channel_selects_a_map(maps):
    book = load("s8", maps)
    gains = np.array([0, 1, np.nan, np.inf, 1e-44, 1e38j], np.complex64)
    assert np.isin(book.select(gains[:, None], gains), range(len(book.squares))).all()


def test_a_codebook_survives_pickling():
    book = load("qpsk", "paper", 4)
    assert np.array_equal(pickle.loads(pickle.dumps(book)).squares, book.squares)


@pytest.mark.parametrize(
    "call, error, shown",
    [
        (lambda: pnc.load_codebook("s5"), ValueError, "s5"),
        (lambda: pnc.load_codebook(17), TypeError, "17"),
        (lambda: pnc.load_codebook("s4", "best"), ValueError, "best"),
        (lambda: pnc.load_codebook("s8", max_bc_size=7), ValueError, "not 7"),
        (lambda: load("s4").bc_points(-1), IndexError, "not -1"),
        (lambda: pnc.relay_cc(None), TypeError, "None"),
        (lambda: pnc.decoder_cb("s4", "c"), ValueError, "'c'"),
        (lambda: pnc.fading.rician(-2), ValueError, "-2"),
        (lambda: pnc.fading.fixed(np.nan), ValueError, "nan"),
        (lambda: pnc.ma_channel_cc(pnc.fading.fixed(1), np.nan), ValueError, "nan"),
        (lambda: pnc.ma_channel_cc(pnc.fading.fixed(1), 9, -3), ValueError, "-3"),
        (lambda: pnc.trace(np.ones((4, 3, 2))), ValueError, r"\(4, 3, 2\)"),
        (lambda: pnc.error_counter_bf(0), ValueError, "not 0"),
    ],
)
def test_bad_arguments_show_their_value(call, error, shown):
    with pytest.raises(error, match=shown):
        call()

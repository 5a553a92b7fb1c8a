# SPDX-License-Identifier: GPL-3.0-or-later
from itertools import combinations

import numpy as np
import oracle
import pytest
from gnuradio.pnc import quantization as q
from support import complex_normal, load

NAMES = ["s4", "qpsk", "4pam", "s8", "8cross"]
RNG = np.random.default_rng(9)
Z = complex_normal(RNG, 600) / complex_normal(RNG, 600)


def brute_min_distance(book, z):
    cells = np.arange(len(book.points) ** 2)
    return np.array([oracle.cluster_distance(book, cells, each) for each in z])


@pytest.mark.parametrize("name", NAMES)
def test_distances(name):
    book = load(name, "paper")
    assert q.min_distance(book.points, Z) == pytest.approx(brute_min_distance(book, Z))
    expected = [oracle.cluster_distance(book, book.squares[1], z) for z in Z]
    assert q.min_cluster_distance(book.points, book.squares[1], Z) == pytest.approx(expected)
    assert q.min_cluster_distance(book.points, book.squares[1], Z[0]) == pytest.approx(expected[0])


@pytest.mark.parametrize("name", NAMES)
def test_regions_and_radii(name):
    book = load(name, "paper")
    d_min = brute_min_distance(book, [1e6])[0]
    distance = brute_min_distance(book, Z) + 1e-9
    outer, inner = q.in_outer_region(book.points, Z), q.in_inner_region(book.points, Z)
    assert np.array_equal(outer, distance >= d_min)
    assert np.array_equal(inner, distance >= np.abs(Z) * d_min)
    assert np.array_equal(inner, q.in_outer_region(book.points, 1 / Z))
    for square in book.squares[:5]:
        free = Z[outer | inner]
        expected = d_min * np.minimum(1, np.abs(free))
        assert q.min_cluster_distance(book.points, square, free) == pytest.approx(expected)

    low, high = q.shortcut_radii(book.points)
    ring = np.exp(2j * np.pi * np.arange(1440) / 1440)
    assert q.in_outer_region(book.points, 1.001 * high * ring).all()
    assert not q.in_outer_region(book.points, 0.999 * high * ring).all()
    assert q.in_inner_region(book.points, 0.999 * low * ring).all()
    assert not q.in_inner_region(book.points, 1.001 * low * ring).all()


def test_the_papers_regions_of_s4():
    book = load("s4")
    states = book.singular_fade_states
    largest, smallest = states[np.abs(states) > 1.7], states[np.abs(states) < 0.6]
    outside = (np.abs(Z[:, None] - largest) >= 1).all(axis=1) & (np.abs(Z) > 1)
    inside = (np.abs(Z[:, None] - 1.5 * smallest) >= 0.5).all(axis=1) & (np.abs(Z) < 1)
    assert np.array_equal(q.in_outer_region(book.points, Z), outside)
    assert np.array_equal(q.in_inner_region(book.points, Z), inside)
    assert q.shortcut_radii(book.points) == pytest.approx((1 / (1 + 3**0.5), 1 + 3**0.5))
    assert q.shortcut_radii(load("s8").points) == pytest.approx((2 - 3**0.5, 2 + 3**0.5))


@pytest.mark.parametrize("name, step", [("s4", 1), ("s8", 7)])
def test_the_rule_is_undecided_on_a_transition(name, step):
    book, kinds, t = load(name), set(), np.linspace(-3, 3, 9)
    weighted = list(zip(book.singular_fade_states, oracle.weights(book)))[::step]
    for (first, w_first), (second, w_second) in combinations(weighted, 2):
        curve = q.transition(book.points, first, second)
        kinds.add(type(curve))
        if isinstance(curve, q.Circle):
            z = curve.centre + curve.radius * np.exp(1j * t)
        else:
            z = curve.point + t * curve.direction
        assert w_first * np.abs(z - first) == pytest.approx(w_second * np.abs(z - second))
    assert kinds == {q.Circle, q.Line}
    with pytest.raises(ValueError, match="7 is not a singular state"):
        q.transition(book.points, 1, 7)

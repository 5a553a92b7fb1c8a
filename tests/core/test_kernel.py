# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import oracle
import pytest
from gnuradio.pnc import _native
from gnuradio.pnc.core.codebook import Codebook
from gnuradio.pnc.design.designer import design
from support import BUILT_IN, complex_normal, load


@pytest.fixture(params=_native.simd_targets())
def target(request):
    _native.force_simd_target(request.param)
    yield
    _native.force_simd_target("")


def check(book, level=1.0, block=37):
    rng = np.random.default_rng(2)
    h = (level * complex_normal(rng, 2, 150)).astype(np.complex64)
    h_a, h_b = np.repeat(h, block, axis=1)
    sent = rng.choice(book.points, (2, len(h_a)))
    noise = level * 0.2 * complex_normal(rng, len(h_a))
    samples = (h_a * sent[0] + h_b * sent[1] + noise).astype(np.complex64)
    out = np.empty_like(samples)
    _native.denoise(book, samples, *h, block, out)
    expected, clear = oracle.relay(book, samples, h_a, h_b)
    assert clear.mean() > 0.9
    np.testing.assert_allclose(out[clear], expected[clear], atol=1e-6)


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_simd_target_agrees_with_the_oracle(target, name):
    check(load(name))


@pytest.mark.parametrize("points", [[1, 2j, -1.3 - 0.4j], [0, 1, 1j, -1, -1j], [-1, 0, 1]])
def test_sets_without_symmetry_or_with_a_point_at_zero(target, points):
    check(Codebook(design(points, maps=["paper"]), None, None))


@pytest.mark.parametrize("level", [1e-25, 1e25])
def test_the_level_does_not_matter(target, level):
    check(load("s8"), level)


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("weaker_db", [0, 30, 55, 70, -70])
def test_the_decision_is_the_ml_one_even_on_a_boundary(target, name, weaker_db):
    book, rng, block = load(name), np.random.default_rng(3), 41
    h = complex_normal(rng, 2, 20) * [[1], [10 ** (-weaker_db / 20)]]
    near_singular = rng.choice(book.singular_fade_states, 10) + 1e-4 * complex_normal(rng, 10)
    h[1, :10] = h[1, :10] if weaker_db else h[0, :10] * near_singular
    h = h.astype(np.complex64)
    h_a, h_b = np.repeat(h, block, axis=1).astype(complex)
    held = book.points.astype(np.complex64).astype(complex)  # as the C++ side has them
    points = (h_a[:, None, None] * held[:, None] + h_b[:, None, None] * held).reshape(len(h_a), -1)
    rows = np.arange(len(points))
    sent = points[rows, rng.integers(points.shape[1], size=len(rows))]
    neighbour = points[rows, np.abs(points - sent[:, None]).argsort(axis=1)[:, 1]]
    share = rng.choice([0, 0.3, 0.499, 0.5], len(rows))
    samples = (sent + share * (neighbour - sent)).astype(np.complex64)

    out = np.empty_like(samples)
    _native.denoise(book, samples, *h, block, out)
    broadcast = np.array([book.bc_points(i)[book.squares[i].ravel()] for i in book.select(*h)])
    allowed = np.abs(np.repeat(broadcast, block, axis=0) - out[:, None]) < 1e-6
    distances = np.abs(samples[:, None] - points)
    chosen = np.where(allowed, distances, np.inf).min(axis=1)
    assert (chosen - distances.min(axis=1) <= 1e-14 * np.abs(points).max(axis=1)).all()

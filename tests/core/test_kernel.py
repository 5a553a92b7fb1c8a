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

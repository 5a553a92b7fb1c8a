# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio.pnc import _native
from support import DATA

VECTORS = json.loads((DATA / "ldpc.json").read_text())


def from_hex(text):
    return np.frombuffer(bytes.fromhex(text), np.uint8)


@pytest.mark.parametrize("vector", VECTORS, ids=lambda v: f"BG{v['base_graph']}-{v['lifting']}")
def test_codewords_are_those_of_an_outside_encoder(vector):
    code, message = _native.ldpc_code(), from_hex(vector["message"])
    codeword = np.unpackbits(from_hex(vector["codeword"]))
    np.testing.assert_array_equal(code.encode(message, vector["coded_bits"]), codeword)
    decoded, holds = code.decode(8.0 * codeword - 4, len(message))
    assert holds
    np.testing.assert_array_equal(decoded, message)


def losses(size, coded_bits, eb_n0_db, count):
    code, rng = _native.ldpc_code(), np.random.default_rng(1)
    message = rng.integers(256, size=size, dtype=np.uint8)
    sent = 2 * code.encode(message, coded_bits).astype(np.float32) - 1
    variance = coded_bits / (16 * size) * 10 ** (-eb_n0_db / 10)
    noise = variance**0.5 * rng.standard_normal(20 * coded_bits, dtype=np.float32)
    lost = 0
    for start in rng.integers(len(noise) - coded_bits, size=count):
        llrs = 2 / variance * (sent + noise[start : start + coded_bits])
        lost += not np.array_equal(code.decode(llrs, size)[0], message)
    return lost


@pytest.mark.parametrize(
    "size, coded_bits, eb_n0_db", [(376, 12032, 0.3), (754, 18096, 0.5), (754, 7240, 3.3)]
)
def test_low_and_high_rates_decode_near_their_thresholds(size, coded_bits, eb_n0_db):
    assert losses(size, coded_bits, eb_n0_db, 200) <= 2


def test_saturated_levels_leave_no_error_floor():
    assert losses(754, 12064, 1.2, 3000) <= 3


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_a_few_wild_llrs_are_corrected(value):
    code, message = _native.ldpc_code(), np.arange(200, dtype=np.uint8)
    llrs = 8.0 * code.encode(message, 3200) - 4
    llrs[::400] = value
    np.testing.assert_array_equal(code.decode(llrs, 200)[0], message)


def test_noise_alone_does_not_hold():
    assert not _native.ldpc_code().decode(np.random.default_rng(0).normal(0, 3, 3200), 200)[1]


@pytest.mark.parametrize("size, coded_bits", [(2, 100), (1057, 20000), (100, 799), (100, 10**7)])
def test_sizes_outside_the_family_are_refused(size, coded_bits):
    with pytest.raises(ValueError, match="an LDPC"):
        _native.ldpc_code().encode(np.zeros(size, np.uint8), coded_bits)

# SPDX-License-Identifier: GPL-3.0-or-later
"""In frame version 3 the codewords that were not hit arrive, and only the others are repeated."""

import math
import random
from itertools import islice

import numpy as np
import pytest
from bench import Bench
from gnuradio.pnc import _native
from gnuradio.pnc.link.arq.endpoint import Endpoint
from gnuradio.pnc.link.arq.stream_transfer import PieceTransfer
from support import DATA

HALF, QUARTER = (_native.coding(rate, "ldpc", "qpsk") for rate in ("1/2", "1/4"))
BINS = np.r_[-26:0, 1:27]


def bench_for(mode, version=3):
    bench = Bench(mode=mode)
    bench.sender.version = version
    return bench


def pieces(payload, coding=HALF, without=()):
    rest = iter(payload)
    every = [bytes(islice(rest, length)) for length in coding.piece_lengths(len(payload))]
    return [piece for index, piece in enumerate(every) if index not in without]


def hit(burst, length, codewords, coding=HALF):
    """Turns the cells of some codewords at random, in a burst with a payload of that length."""
    count, rng = len(coding.piece_lengths(length)), np.random.default_rng(1)
    symbols = math.ceil(8 * (length + 4 * count) / (48 if coding is HALF else 24))
    cells = np.fft.fft(burst.reshape(-1, 80)[:, 16:])
    for row, t in enumerate(range(len(cells) - symbols, len(cells))):
        data = np.delete(BINS, 13 * np.arange(4) + 5 * t % 13)
        turn = row if math.gcd(count, 48) > 2 else 0
        chosen = data[np.isin((48 * row + (np.arange(48) - turn) % 48) % count, codewords)]
        cells[t, chosen] *= 1j ** rng.integers(4, size=len(chosen))
    samples = np.fft.ifft(cells)
    return np.hstack([samples[:, -16:], samples]).ravel()


def alone(bench, node, payload, lost, coding=HALF):
    payloads = [payload if index == node else None for index in range(2)]
    return hit(bench.ma_burst(payloads, (coding, coding)), len(payload), lost, coding)


def broadcast(bench, content):
    burst = bench.sender.bc_burst(content)
    return [bench.hear(node, burst)[0] for node in bench.nodes]


A, B = (random.Random(seed).randbytes(4000) for seed in range(2))


@pytest.mark.parametrize("mode", ["decode", "separate", "amplify"])
def test_a_hit_on_the_broadcast_costs_its_codeword(mode):
    bench = bench_for(mode)
    (heard,) = bench.hear(bench.relay, bench.ma_burst([A, B], (HALF, HALF), (1, 0.4j)))
    assert heard.delivered == [1, 1]
    whole = broadcast(bench, heard.content)[1]
    assert (whole.version, whole.payload, whole.pieces, whole.lost_share) == (3, A, pieces(A), 0)
    if mode == "amplify":  # Its cells are those of the uplink.
        (heard,) = bench.hear(bench.relay, hit(bench.ma_burst([A, B], (HALF, HALF)), 4000, [1]))
        burst = bench.sender.bc_burst(heard.content)
    else:
        burst = hit(bench.sender.bc_burst(heard.content), 4000, [1])
    (part,) = bench.hear(bench.nodes[1], burst)
    assert (part.payload, part.pieces, part.lost_share) == (None, pieces(A, without=[1]), 0.25)


@pytest.mark.parametrize("mode", ["decode", "separate"])
def test_the_relay_passes_on_what_it_has_of_a_pair(mode):
    bench = bench_for(mode)
    burst = hit(bench.ma_burst([A, B], (HALF, HALF), (1, 0.4j)), 4000, [0, 2])
    (heard,) = bench.hear(bench.relay, burst)
    assert heard.delivered == [0.5, 0.5]
    for got, sent in zip(broadcast(bench, heard.content), (B, A)):
        assert (got.pieces, got.lost_share) == (pieces(sent, without=[0, 2]), 0)


@pytest.mark.parametrize(
    ("coding", "lost_a", "lost_b"),
    [(HALF, [1], []), (HALF, [1], [1]), (HALF, [0, 3], [1, 3]), (QUARTER, [2], [0, 4, 5])],
)
def test_frames_with_different_gaps_are_mixed(coding, lost_a, lost_b):
    bench = bench_for("decode")
    (first,) = bench.hear(bench.relay, alone(bench, 0, A, lost_a))
    (second,) = bench.hear(bench.relay, alone(bench, 1, B, lost_b, coding))
    assert first.content.merge(second.content)
    at_a, at_b = broadcast(bench, first.content)
    assert at_b.pieces == pieces(A, without=lost_a)
    assert at_a.pieces == pieces(B, coding, without=lost_b)
    assert at_a.payload == (None if lost_b else B)


def test_the_released_bursts_with_a_blank():
    stored, bench = np.load(DATA / "released" / "bursts-v3.npz"), bench_for("decode")
    up, down = (stored[way].astype("f4").view("c8") for way in ("ma", "bc"))
    close = {"rtol": 2**-11, "atol": 1e-4}  # They are stored in 16 bits.
    np.testing.assert_allclose(alone(bench, 0, A[:1100], [1]), up, **close)
    (heard,) = bench.hear(bench.relay, up)
    heard.content.set_coding(_native.coding("5/6", "ldpc", "64qam"))
    np.testing.assert_allclose(bench.sender.bc_burst(heard.content), down, **close)
    (got,) = bench.hear(bench.nodes[1], down)
    assert (got.version, got.pieces, got.lost_share) == (3, [A[:550]], 0)


def test_version_2_passes_on_whole_frames_only():
    bench = bench_for("decode", version=2)
    (heard,) = bench.hear(bench.relay, alone(bench, 0, A, [3]))
    assert (heard.content.kind, heard.delivered) == ("none", [0, 0])


def test_only_the_codeword_that_was_hit_is_repeated():
    bench, ends = bench_for("decode"), [Endpoint(random.Random(seed)) for seed in range(2)]
    a, b = ends
    for end in ends:
        end.set_transfer(PieceTransfer)
    pdu, lengths = A[:3930], []
    a.offer(pdu)
    for _ in range(8):
        b.hear_control(a.control())
        a.hear_control(b.control())
        if b.connected and (frame := a.next_frame(4000, cut=HALF.piece_lengths)):
            (heard,) = bench.hear(bench.relay, alone(bench, 0, frame, [] if lengths else [1]))
            for piece in broadcast(bench, heard.content)[1].pieces:
                b.hear_frame(piece)
            lengths.append(len(frame))
    assert a.idle and b.take() == pdu
    assert len(lengths) == 2 and lengths[1] < 0.26 * lengths[0]

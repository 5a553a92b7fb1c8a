# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's state machines, driven through a channel that does its worst."""

import random
from collections import deque
from itertools import islice

import pytest
from gnuradio.pnc.link.arq.endpoint import Endpoint
from gnuradio.pnc.link.arq.frame_transfer import FrameTransfer
from gnuradio.pnc.link.arq.stream_transfer import PieceTransfer, StreamTransfer
from hypothesis import given, settings
from hypothesis import strategies as st

KINDS = [FrameTransfer, StreamTransfer, PieceTransfer]


def cut(length):
    """Like the codewords of a frame, but small."""
    count = -(-length // 100) or 1
    return [length * (n + 1) // count - length * n // count for n in range(count)]


def pieces_of(frame):
    rest = iter(frame)
    return [bytes(islice(rest, size)) for size in cut(len(frame))]


def message(sender, life, number):
    head = f"{sender} {life} {number} ".encode()
    return head + random.Random(head).randbytes(random.Random(number).choice([0, 3, 40, 200]))


class Pair:
    def __init__(self, seed, first, delay, retransmit=True, kind=FrameTransfer):
        self.kind, self.resizable = kind, kind is not FrameTransfer
        self.rng, self.first, self.retransmit = random.Random(seed), first, retransmit
        self.ends = [self.new_end(), self.new_end()]
        self.lives, self.offered = [0, 0], [0, 0]
        self.got = [[], []]  # (life, number) of what each end sent and the other received
        self.paths = [deque([[]] * delay), deque([[]] * delay)]
        self.past = [deque(maxlen=200), deque(maxlen=200)]

    def new_end(self):
        end = Endpoint(random.Random(self.rng.random()), self.retransmit, self.first)
        end.set_transfer(self.kind)
        return end

    def restart(self, side):
        self.ends[side] = self.new_end()
        self.lives[side] += 1

    def offer(self, side):
        self.offered[side] += self.ends[side].offer(
            message(side, self.lives[side], self.offered[side])
        )

    def slot(self, loss=0.0, duplication=0.0, reading=1.0):
        for side, end in enumerate(self.ends):
            size = self.rng.choice([0, 19, 30, 64, 500]) if self.resizable else 64
            frame = end.next_frame(size, cut=cut, padded=self.resizable and self.rng.random() < 0.2)
            assert len(frame) <= size
            pieces = pieces_of(frame) if self.kind.in_pieces else [frame]
            parts = [("hear_control", end.control()), *(("hear_frame", each) for each in pieces)]
            # An adaptive link's acknowledgements are short, since the air never reorders them.
            self.past[side] += parts[self.resizable :]
            parts = [part for part in parts if self.rng.random() >= loss]
            if self.rng.random() < duplication:  # an old copy, out of order
                parts.append(self.rng.choice(self.past[side]))
            self.paths[side].append(parts)
            peer = self.ends[1 - side]
            for method, data in self.paths[side].popleft():
                getattr(peer, method)(data)
            while self.rng.random() < reading and (pdu := peer.take()):
                sender, life, number = map(int, pdu.split(b" ")[:3])
                assert pdu == message(side, life, number) and sender == side
                self.got[side].append((life, number))

    def settle(self):
        for _ in range(3_000):
            for _ in range(3 * len(self.paths[0]) + 3):
                self.slot()
            if all(end.idle and end.connected for end in self.ends):
                for _ in self.paths[0].copy():  # What is sent only once may still be under way.
                    self.slot()
                return
        pytest.fail("the link never came to rest")


@settings(max_examples=240, derandomize=True, database=None, deadline=None)
@given(
    seed=st.integers(0, 1 << 30),
    first=st.sampled_from([0, 65_500, 2**32 - 30]),  # The last two wrap around within the run.
    delay=st.integers(0, 12),
    loss=st.floats(0, 0.7),
    duplication=st.floats(0, 0.5),
    load=st.tuples(st.floats(0, 1), st.floats(0, 1)),
    reading=st.floats(0.05, 1),
    restarts=st.just({}) | st.dictionaries(st.integers(0, 399), st.integers(0, 1), max_size=5),
    retransmit=st.sampled_from([True, True, True, False]),
    kind=st.sampled_from(KINDS),
)
def test_nothing_wrong_repeated_or_out_of_order_is_delivered(
    seed, first, delay, loss, duplication, load, reading, restarts, retransmit, kind
):
    pair = Pair(seed, first, delay, retransmit, kind)
    for slot in range(400):
        if slot in restarts:
            pair.restart(restarts[slot])
        for side in (0, 1):
            if pair.rng.random() < load[side]:
                pair.offer(side)
        pair.slot(loss, duplication, reading)
    pair.settle()
    for side in (0, 1):
        pair.offer(side)
    pair.settle()

    for side in (0, 1):
        assert pair.got[side] == sorted(set(pair.got[side]))
        assert pair.got[side][-1] == (pair.lives[side], pair.offered[side] - 1)
        if retransmit and not restarts:
            assert len(pair.got[side]) == pair.offered[side]


@pytest.mark.parametrize("kind", KINDS[1:])
def test_resized_frames_survive_an_outage_longer_than_their_numbers(kind):
    pair = Pair(1, 0, delay=3, kind=kind)
    for slot in range(1500):
        pair.offer(0)
        pair.slot(loss=50 < slot < 1200)
    pair.settle()
    assert pair.got[0] == [(0, number) for number in range(1500)]


@pytest.mark.parametrize("kind", KINDS)
def test_only_lost_frames_are_repeated(kind):
    pair = Pair(1, 0, delay=3, kind=kind)
    for _ in range(300):
        pair.offer(0)
    pair.settle()
    assert pair.ends[0].retransmissions == 0


@pytest.mark.parametrize("kind", KINDS)
def test_a_long_round_trip_is_learned(kind):
    pair = Pair(1, 0, delay=25, kind=kind)
    for _ in range(1000):
        pair.offer(0)
    pair.settle()
    assert pair.ends[0].retransmissions < 0.1 * pair.ends[0].acknowledged


def test_acknowledgements_arrive_without_any_frame():
    a, b = Endpoint(random.Random(1)), Endpoint(random.Random(2))
    a.offer(b"there")
    b.offer(b"never arrives")
    for _ in range(4):
        b.hear_control(a.control())
        b.hear_frame(a.next_frame(64))
        b.next_frame(64)
        a.hear_control(b.control())
    assert a.idle and not b.idle
    assert b.take() == b"there"


def test_a_session_never_has_the_tag_of_the_one_before():
    """By chance, one pair of identities in 4,096 would."""
    a, b = ends = [Endpoint(random.Random(seed)) for seed in range(2)]
    for end in ends:
        end.set_transfer(PieceTransfer)
    tags = []
    for _ in range(6000):
        a.set_retransmit(not a.retransmit)
        while not all(end.control()[0] & 0x40 for end in ends):
            b.hear_control(a.control())
            a.hear_control(b.control())
        tags.append(int.from_bytes(a.control(), "big") >> 42)
    assert all(len(set(tags[at : at + 4])) == 4 for at in range(len(tags) - 3))

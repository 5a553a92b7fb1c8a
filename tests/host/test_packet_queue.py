# SPDX-License-Identifier: GPL-3.0-or-later
"""The order in which IP packets leave."""

from gnuradio.pnc.host.packet_queue import PacketQueue


def tcp(flags, data=b"", version=4):
    head = b"\x45" + bytes(8) + b"\6" + bytes(10)
    if version == 6:
        head = b"\x60" + bytes(5) + b"\6" + bytes(33)
    return head + bytes(12) + bytes([5 << 4, flags]) + bytes(6) + data


def test_only_bare_acknowledgements_overtake():
    queue = PacketQueue(lambda: 0)
    others, acks = (
        [tcp(0x10, b"data"), tcp(0x11), b"junk", bytes(41)],
        [tcp(0x10), tcp(0x10, b"", 6)],
    )
    for packet in others + acks:
        queue.add(packet)
    assert list(iter(queue.take, None)) == acks + others


def test_a_packet_that_waited_too_long_is_dropped():
    queue = PacketQueue(iter([0, 0.5, 1, 1]).__next__)
    queue.add(b"stale")
    queue.add(b"fresh")
    assert queue.take() == b"fresh"

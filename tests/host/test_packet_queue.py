# SPDX-License-Identifier: GPL-3.0-or-later
"""Which datagrams and IP packets leave, in which order, and how the rest are counted."""

import io
import json
import socket
from contextlib import closing
from types import SimpleNamespace

import pytest
from gnuradio import pnc
from gnuradio.pnc.host.monitor import Monitor
from gnuradio.pnc.host.packet_queue import MAX_PACKETS, PacketQueue
from gnuradio.pnc.host.service import Pump
from gnuradio.pnc.host.tun import is_bare_ack
from gnuradio.pnc.host.udp import UdpPort


def tcp(flags, data=b"", version=4):
    head = b"\x45" + bytes(8) + b"\6" + bytes(10)
    if version == 6:
        head = b"\x60" + bytes(5) + b"\6" + bytes(33)
    return head + bytes(12) + bytes([5 << 4, flags]) + bytes(6) + data


def fill(queue, *packets):
    waiting = list(packets)

    def read():
        if not waiting:
            raise BlockingIOError
        return waiting.pop(0)

    queue.fill(read, is_bare_ack)


def all_of(take):
    return list(iter(take, None))


@pytest.fixture
def udp():
    """A port, and a way to send to it."""
    port = UdpPort(("127.0.0.1", 0), None)
    with closing(port), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as user:
        user.connect(port._socket.getsockname())
        yield port, user.send


def test_only_bare_acknowledgements_overtake():
    queue = PacketQueue(lambda: 0)
    others = [tcp(0x10, b"data"), tcp(0x11), b"junk", bytes(41)]
    acks = [tcp(0x10), tcp(0x10, b"", 6)]
    fill(queue, *others, *acks)
    assert all_of(queue.take) == acks + others


def test_a_packet_that_waited_too_long_is_dropped():
    clock = SimpleNamespace(now=0)
    queue = PacketQueue(lambda: clock.now)
    clock.now = 0.5
    fill(queue, b"stale")
    fill(queue, b"fresh")
    clock.now = 1
    assert (all_of(queue.take), queue.dropped) == ([b"fresh"], 1)


def test_a_wait_in_the_kernel_counts_too():
    clock = SimpleNamespace(now=0)
    queue = PacketQueue(lambda: clock.now)
    clock.now = 1
    fill(queue, b"stale")
    assert queue.dropped == 1  # though the link has asked for nothing
    fill(queue, b"fresh")
    assert all_of(queue.take) == [b"fresh"]


def test_an_endless_flood_leaves_the_newest():
    clock, numbers = SimpleNamespace(now=0), iter(range(10**6))
    queue = PacketQueue(lambda: clock.now)
    for _ in range(20):
        clock.now += 0.1
        queue.fill(lambda: b"%d" % next(numbers), is_bare_ack)
    offered = next(numbers)
    assert all_of(queue.take) == [b"%d" % n for n in range(offered - MAX_PACKETS, offered)]
    assert queue.dropped == offered - MAX_PACKETS


def test_a_datagram_that_looks_like_an_acknowledgement_keeps_its_place(udp):
    port, send = udp
    sent = [b"", b"first", tcp(0x10)]
    for datagram in sent:
        send(datagram)
    port.check()
    assert all_of(port.next_message) == sent


def test_every_lost_datagram_is_counted_and_each_kind_said_once(udp, capsys):
    (port, send), log = udp, io.StringIO()
    monitor, taken = Monitor(log), 0
    pump = Pump(pnc.end_node("s4", "a", 1e6, pull=True), [port], monitor.say)
    port.deliver(b"for nobody")
    for _ in range(2):
        for _ in range(2000):  # more than the kernel keeps
            send(bytes(1200))
        pump.run()
        taken += len(all_of(port.next_message))
    monitor.host_drops.update(pump.drops)
    monitor.observe({"node": "a", "state": "locked", "drops": {"bad_header": 3}})
    monitor.update()
    drops = {"bad_header": 3, "udp_unsent": 4000 - taken, "udp_undelivered": 1}
    assert json.loads(log.getvalue())["drops"] == drops
    said, status = capsys.readouterr()
    assert said.count("udp_unsent") == said.count("udp_undelivered") == 1
    assert f"udp_unsent {4000 - taken}" in status

# SPDX-License-Identifier: GPL-3.0-or-later
"""Tests a protocol of your own over the whole link. Run it with: pytest test_my_protocol.py

The protocol here is a small one: A asks B for a value, and asks again if no answer comes.
"""

import json

import pytest
from gnuradio.pnc import sim


class Server:
    def __init__(self, node, values):
        self.node, self.values = node, values

    def poll(self):
        for pdu in self.node.receive():
            key = pdu.decode()
            self.node.send(json.dumps({key: self.values[key]}).encode())


class Client:
    RETRY_S = 1.0

    def __init__(self, node):
        self.node, self.known, self.asked_at = node, {}, {}

    def get(self, key, now):
        """The value, or None while it is on its way."""
        for pdu in self.node.receive():
            self.known |= json.loads(pdu)
        if key not in self.known and now >= self.asked_at.get(key, -self.RETRY_S) + self.RETRY_S:
            self.node.send(key.encode())
            self.asked_at[key] = now
        return self.known.get(key)


def fetch(link, client, server, key, seconds):
    """Air time passes only in link.run(), so the protocol's timers go by link.time."""
    deadline = link.time + seconds
    while (value := client.get(key, link.time)) is None and link.time < deadline:
        link.run(0.02)
        server.poll()
    return value


@pytest.mark.parametrize("scheme", ["pnc", "auto"])
def test_an_answer_comes_through_echoes(scheme):
    with sim.Loopback(scheme=scheme, snr_db=20, channel="multipath", seed=1) as link:
        client, server = Client(link.a), Server(link.b, {"temperature": 21})
        assert fetch(link, client, server, "temperature", seconds=2) == 21


def test_no_answer_comes_through_a_fade():
    with sim.Loopback(seed=1) as link:
        client, server = Client(link.a), Server(link.b, {"temperature": 21})
        link.inject("fade:1")
        assert fetch(link, client, server, "temperature", seconds=1) is None
        assert fetch(link, client, server, "temperature", seconds=2) == 21


def test_the_client_asks_again_when_the_server_restarts():
    with sim.Loopback(seed=1) as link:
        client, server = Client(link.a), Server(link.b, {"temperature": 21})
        link.run(1)
        client.get("temperature", link.time)
        link.run(0.05)
        link.restart("b")  # The request is on its way, and is lost with the session.
        assert fetch(link, client, server, "temperature", seconds=3) == 21
        assert link.a.stats()["restarts"] == 1

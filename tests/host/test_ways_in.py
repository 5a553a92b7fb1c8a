# SPDX-License-Identifier: GPL-3.0-or-later
"""Files, UDP and IP between `gr_pnc node` processes."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys

import numpy as np
import pytest
from processes import background, wait_until
from support import command
from testbed import Lab, air_name


def test_files_survive_a_restart_of_their_receiver(tmp_path):
    data = np.random.default_rng(13).bytes(100_000)
    (tmp_path / "data").write_bytes(data)
    for name in "xy":
        (tmp_path / name).write_text(name)
    with Lab(tmp_path) as lab:
        lab.start("relay")
        receiver, sender = lab.start("b", "--receive in"), lab.start("a", "--send data x --send y")
        wait_until(lambda: lab.last("b", "frames_received") > 5)
        receiver.terminate()
        assert receiver.wait(20) == 0
        assert os.listdir(tmp_path / "in") == []
        lab.start("b", "--receive in")
        assert sender.wait(120) == 0
        assert "the peer restarted" in sender.stdout.read()
    assert sorted(os.listdir(tmp_path / "in")) == ["data", "x", "y"]
    assert (tmp_path / "in/data").read_bytes() == data


def test_a_sender_without_a_peer_gives_up(tmp_path):
    (tmp_path / "data").write_text("data")
    with Lab(tmp_path) as lab:
        assert lab.start("a", "--send data --timeout 1").wait(60) == 1


def loopback_socket():
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    made.bind(("127.0.0.1", 0))
    made.settimeout(60)
    return made


def test_udp_datagrams_cross_and_are_answered(tmp_path):
    with Lab(tmp_path) as lab, loopback_socket() as client, loopback_socket() as server:
        with loopback_socket() as first, loopback_socket() as second:
            ports = [first.getsockname()[1], second.getsockname()[1]]
        lab.start("relay")
        lab.start("a", f"--udp {ports[0]}")
        lab.start("b", f"--udp {ports[1]} --udp-to {server.getsockname()[1]}")
        wait_until(lambda: lab.last("a", "connected"))
        with open("/proc/net/udp") as table:
            assert f"0100007F:{ports[0]:04X}" in table.read()
        sent = [b"", b"x", bytes(range(250)) * 20]
        for datagram in sent:
            client.sendto(datagram, ("127.0.0.1", ports[0]))
        received = [server.recvfrom(9000) for _ in sent]
        assert [datagram for datagram, _ in received] == sent
        server.sendto(b"answer", received[0][1])
        assert client.recv(100) == b"answer"
        for _ in range(2000):
            client.sendto(bytes(1200), ("127.0.0.1", ports[0]))
        wait_until(lambda: lab.last("a", "drops").get("udp_unsent", 0) > 1000)


@pytest.fixture
def namespaces():
    if not all(map(shutil.which, ("ip", "ping", "iperf3"))) or not os.access(
        "/dev/net/tun", os.W_OK
    ):
        pytest.skip("needs ip, ping, iperf3 and /dev/net/tun")
    made = []
    try:
        for name in (air_name(), air_name()):
            if subprocess.run(["ip", "netns", "add", name], capture_output=True).returncode:
                pytest.skip("lacks the privilege to make network namespaces")
            made.append(name)
        prefixes = [("ip", "netns", "exec", name) for name in made]
        if subprocess.run([*prefixes[0], "true"], capture_output=True).returncode:
            pytest.skip("cannot enter network namespaces here")
        yield prefixes
    finally:
        for name in made:
            command("ip", "netns", "delete", name)


def test_a_deleted_interface_is_named(namespaces):
    code = """
import subprocess
from gnuradio.pnc.host.tun import TunInterface
tun = TunInterface("pnc0", None)
tun.check()
subprocess.run(["ip", "link", "delete", "pnc0"], check=True)
tun.drops()
try:
    tun.check()
except Exception as error:
    print(type(error).__name__, error)
"""
    lines = command(*namespaces[0], sys.executable, "-c", code).stdout.splitlines()
    assert lines == ["Failure the TUN interface 'pnc0' was deleted"]


def test_a_flooded_interface_counts_every_packet(namespaces):
    code = """
import socket, subprocess
from gnuradio.pnc.host.tun import TunInterface
tun = TunInterface("pnc0", None)
subprocess.run("ip link set pnc0 addrgenmode none".split())  # IPv6 then sends nothing itself.
subprocess.run("ip address add 10.77.0.1/24 dev pnc0".split(), check=True)
subprocess.run("ip link set pnc0 txqueuelen 100 up".split(), check=True)
tun.check()
sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
for _ in range(300):
    sender.sendto(b"x", ("10.77.0.2", 9))
tun.check()
tun.deliver(b"\\0 is no version of IP")
print(len(list(iter(tun.next_message, None))), *tun.drops().values())
"""
    counts = command(*namespaces[0], sys.executable, "-c", code).stdout.split()
    taken, unsent, undelivered = map(int, counts)
    assert taken <= 100
    assert (taken + unsent, undelivered) == (300, 1)


def test_ping_and_tcp_between_two_namespaces(tmp_path, namespaces):
    in_a, in_b = namespaces
    with Lab(tmp_path) as lab:
        lab.start("relay")
        lab.start("a", "--tun pnc0 --tun-address 10.77.0.1/24", in_a)
        lab.start("b", "--tun pnc0 --tun-address 10.77.0.2/24", in_b)
        wait_until(lambda: lab.last("a", "connected") and lab.last("b", "connected"))
        ping = command(*in_a, "ping", "-c", 5, "-i", 0.3, "-W", 30, "10.77.0.2").stdout
        assert "5 received" in ping
        server = [*in_b, "iperf3", "--server", "--one-off", "--bind", "10.77.0.2", "--forceflush"]
        with background(*server, stdout=subprocess.PIPE) as process:
            assert any("listening" in line for line in iter(process.stdout.readline, ""))
            client = command(
                *in_a, "iperf3", "--client", "10.77.0.2", "--bidir", "--time", 10, "--json"
            )
    totals = json.loads(client.stdout)["end"]
    received = [totals[key] for key in ("sum_received", "sum_received_bidir_reverse")]
    assert min(each["bytes"] for each in received) > 20_000
    round_trip = re.search(r"= [\d.]+/([\d.]+)", ping)[1]
    print(
        f"round trip {round_trip} ms; TCP", [round(x["bits_per_second"]) for x in received], "bit/s"
    )

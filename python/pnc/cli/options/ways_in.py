# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say what an end node carries."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path

from ...host.udp import Address
from ...host.ways_in import WaysIn
from . import notes, values
from .node_options import add_setting


def _address(text: str) -> Address:
    host, _, port = text.rpartition(":")
    return host.strip("[]") or "127.0.0.1", values.whole(1, 65535)(port)


def add_ways_in(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "an end node's data", "Without any of the first four, it keeps its frames full of filler."
    ).add_argument
    add("--send", nargs="+", metavar="FILE", help="if this is its only job, it ends when confirmed")
    add("--receive", type=Path, metavar="DIR", help="store the peer's files there")
    add("--udp", type=_address, metavar="[HOST:]PORT", help="listen; on loopback without a HOST")
    add("--tun", metavar="NAME", help="carry this TUN interface's packets")
    add("--udp-to", type=_address, metavar="[HOST:]PORT", help="(default: whoever last sent)")
    add("--tun-address", metavar="CIDR", help="give the interface this address and bring it up")
    add_setting(add, "retransmit", optional=True)
    add(
        "--timeout",
        type=values.real(0.1, 1e6, "seconds"),
        default=WaysIn.timeout,
        metavar="SECONDS",
        help="give --send up after this long without progress (default: %(default)s)",
    )


def ways_in(args: Namespace) -> WaysIn:
    chosen = {each.name: getattr(args, each.name) for each in fields(WaysIn)}
    chosen["send"] = tuple(dict.fromkeys(map(Path, args.send or ())))
    if args.timeout != WaysIn.timeout and not args.send:
        notes.note_unused(["timeout"], "it is the patience of --send")
    return WaysIn(**chosen)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say what an end node carries."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

from ..services.files import FileReceiver, FileSender
from ..services.service import Filler, Service
from ..services.tun import TunInterface
from ..services.udp import Address, UdpPort
from . import values


def _address(text: str) -> Address:
    host, _, port = text.rpartition(":")
    return host.strip("[]") or "127.0.0.1", values.whole(1, 65535)(port)


def add_ways_in(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "an end node's data", "Without any of the first four, it keeps its frames full of filler."
    ).add_argument
    add("--send", type=Path, metavar="FILE", help="if this is its only job, it ends when confirmed")
    add("--receive", type=Path, metavar="DIR", help="store the peer's files there")
    add("--udp", type=_address, metavar="[HOST:]PORT", help="listen; on loopback without a HOST")
    add("--tun", metavar="NAME", help="carry this TUN interface's packets")
    add("--udp-to", type=_address, metavar="[HOST:]PORT", help="(default: whoever last sent)")
    add("--tun-address", metavar="CIDR", help="give the interface this address and bring it up")
    add("--no-retransmit", action="store_true", help="lost frames stay lost")
    add(
        "--timeout",
        type=values.real(0.1, 1e6),
        default=60,
        metavar="SECONDS",
        help="give --send up after this long without progress (default: 60)",
    )


def any_chosen(args: Namespace) -> bool:
    return any((args.send, args.receive, args.udp, args.tun))


def open_services(args: Namespace, stack: ExitStack, say: Callable[[str], None]) -> list[Service]:
    if args.node == "relay":
        if any_chosen(args):
            raise ValueError("--send, --receive, --udp and --tun are for the end nodes")
        return []
    if args.send and args.no_retransmit:
        raise ValueError("--send needs retransmission")
    for option, needed in (("udp_to", "udp"), ("tun_address", "tun")):
        if getattr(args, option) and not getattr(args, needed):
            raise ValueError(f"--{option.replace('_', '-')} needs --{needed}")
    makers: list[tuple[object, Callable[[], Service]]] = [
        (args.send, lambda: FileSender(args.send)),
        (args.receive, lambda: FileReceiver(args.receive, say)),
        (args.udp, lambda: UdpPort(args.udp, args.udp_to)),
        (args.tun, lambda: TunInterface(args.tun, args.tun_address)),
    ]
    return [stack.enter_context(closing(make())) for wanted, make in makers if wanted] or [Filler()]

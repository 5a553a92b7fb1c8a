# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of the commands that run nodes."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ... import _native
from ...core.codebook import Codebook, load_codebook
from ...design.model import MAP_KINDS
from ...link import schedule
from . import values, waveform_options


def add_node_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("codebook, the same on all nodes").add_argument
    add("--constellation", default="s4", metavar="BOOK", help="a built-in or a file (default: s4)")
    add("--maps", choices=MAP_KINDS, help="(default: the first that the codebook has)")
    add("--max-bc-size", type=values.whole(2, 32), metavar="N", help="leave out larger maps")
    waveform_options.add_waveform_options(parser)

    add = parser.add_argument_group("the relay's, which it announces with --code-rate").add_argument
    add("--relay", choices=waveform_options.RELAY_MODES, default="auto", help="(default: auto)")
    add(
        "--scheme",
        choices=schedule.SCHEMES,
        default="pnc",
        help="two, three or four slots for an exchange (default: pnc)",
    )
    add(
        "--payload",
        type=values.whole(schedule.MIN_PAYLOAD, schedule.MAX_PAYLOAD),
        default=schedule.MAX_PAYLOAD,
        metavar="BYTES",
        help="the most in a frame (default: %(default)s)",
    )
    add(
        "--guard",
        type=values.whole(0, schedule.MAX_GUARD),
        default=schedule.GUARD,
        metavar="SAMPLES",
        help="after each slot; more than any radio's lag plus its pad (default: %(default)s)",
    )


def codebook(args: Namespace) -> Codebook:
    return load_codebook(args.constellation, args.maps, args.max_bc_size or None)


def waveform(args: Namespace) -> _native.waveform:
    return _native.waveform(codebook(args), args.fft_len, args.cp_len)


def relay_options(args: Namespace) -> dict[str, Any]:
    names = ("scheme", "payload", "code_rate", "guard")
    return {"mode": args.relay} | {name: getattr(args, name) for name in names}

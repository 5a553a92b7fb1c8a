# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one node on one radio. It transmits only once it is given a frequency."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from typing import Any

from ...host.node import replay_node, run_node
from ...link.settings import END_NODE, RADIO, RELAY, SETTINGS, NodeSettings
from ...radio.usrp import Tuning
from ...radio.virtual_air import RADIOS
from ..options import node_options, notes, values
from ..options.ways_in import add_ways_in, ways_in


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("node", type=values.one_of(RADIOS), choices=RADIOS)
    add = parser.add_argument_group("radio").add_argument
    add("--device", metavar="ARGS", help="UHD's: type=b200, or type=soapy,driver=pnc,serial=a")
    add("--freq", type=values.real(1, 1e11, "Hz"), metavar="HZ")
    add(
        "--tx-gain", type=values.real(-100, 100, "dB"), default=0, metavar="DB", help="(default: 0)"
    )
    add(
        "--rx-gain", type=values.real(-100, 100, "dB"), default=0, metavar="DB", help="(default: 0)"
    )
    add("--antenna", help="for both directions (default: the radio's own)")
    add("--rx-antenna", help="another one for receiving")
    add(
        "--lo-offset",
        type=values.real(-1e9, 1e9, "Hz"),
        default=0,
        metavar="HZ",
        help="(default: 0)",
    )
    add("--external-reference", action="store_true", help="use the 10 MHz and PPS inputs")
    node_options.add_scope(add, RADIO)

    add = parser.add_argument_group("running").add_argument
    add("--log", type=values.output_file, metavar="FILE", help="add a line of JSON for each burst")
    add(
        "--duration",
        type=values.real(0, 1e9, "seconds"),
        metavar="SECONDS",
        help="of the radio's time",
    )
    add("--record", type=values.output_file, metavar="NAME", help="write what it hears, as SigMF")
    add(
        "--replay", metavar="NAME", help="run on a recording, with its settings, instead of a radio"
    )
    node_options.add_node_options(parser)
    add_ways_in(parser)


def run(args: Namespace) -> None:
    given, carried = node_options.given_settings(args), ways_in(args)
    running = {"log": args.log, "duration": args.duration}
    tuning = Tuning(**{each.name: getattr(args, each.name) for each in fields(Tuning)})
    if not args.replay:
        _note_unused_settings(args.node, given)
        run_node(args.node, NodeSettings(**given), tuning, carried, record=args.record, **running)
    elif args.device or args.record or carried.any_chosen:
        raise ValueError(
            "--replay only reports what was heard, so it goes with none of --device, --record, "
            "--send, --receive, --udp and --tun"
        )
    else:
        tuned = [x.name for x in fields(Tuning) if getattr(tuning, x.name) != x.default]
        notes.note_unused(tuned, "a replay has no radio")
        replay_node(args.node, args.replay, given, **running)


def _note_unused_settings(node: str, given: dict[str, Any]) -> None:
    def of_scope(scope: str) -> list[str]:
        return [name for name in given if SETTINGS[name].scope == scope]

    if node == "relay":
        notes.note_unused(of_scope(END_NODE), "only the end nodes retransmit")
        notes.note_overruled(given)
    else:
        notes.note_unused(of_scope(RELAY), "an end node follows the relay, so set that there")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one node on one radio. It transmits only once it is given a frequency."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack, suppress

from gnuradio import blocks, gr

from ... import _native
from ...blocks.nodes import end_node, relay_node
from ...link.station import Radio
from .. import interrupts
from ..failure import Failure
from ..monitor import Monitor, status_line
from ..node_loop import serve
from ..recording import player, read_recording, recorder, recording_paths
from ..services.files import FileSender
from ..usrp import Tuning, Usrp
from . import node_options, values, waveform_options, ways_in


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("node", choices=("a", "b", "relay"))
    add = parser.add_argument_group("radio").add_argument
    add("--device", metavar="ARGS", help="UHD's: type=b200, or type=soapy,driver=pnc,serial=a")
    add("--freq", type=values.real(1, 1e11), metavar="HZ")
    waveform_options.add_samp_rate_option(parser)
    add("--tx-gain", type=values.real(-100, 100), default=0, metavar="DB", help="(default: 0)")
    add("--rx-gain", type=values.real(-100, 100), default=0, metavar="DB", help="(default: 0)")
    add("--antenna", help="for both directions (default: the radio's own)")
    add("--rx-antenna", help="another one for receiving")
    add("--lo-offset", type=values.real(-1e9, 1e9), default=0, metavar="HZ", help="(default: 0)")
    add("--external-reference", action="store_true", help="use the 10 MHz and PPS inputs")
    for name, meaning in (
        ("amplitude", "the rms of a burst, with full scale at 1"),
        ("lead_ms", "how early a burst is handed to the radio"),
        ("pad_us", "silence before a burst, while the amplifier settles"),
    ):
        option, usual = "--" + name.replace("_", "-"), getattr(Radio, name)
        add(option, type=float, default=usual, metavar="X", help=f"{meaning} (default: {usual})")

    add = parser.add_argument_group("running").add_argument
    add("--log", type=values.output_file, metavar="FILE", help="add a line of JSON for each burst")
    add("--duration", type=values.real(0, 1e9), metavar="SECONDS", help="of the radio's time")
    add("--record", type=values.output_file, metavar="NAME", help="write what it hears, as SigMF")
    add(
        "--replay", metavar="NAME", help="run on a recording, with its settings, instead of a radio"
    )
    node_options.add_node_options(parser)
    ways_in.add_ways_in(parser)


def run(args: Namespace) -> None:
    if args.replay and (args.device or args.record or ways_in.any_chosen(args)):
        raise ValueError(
            "--replay only reports what was heard, so it goes with none of --device, --record, "
            "--send, --receive, --udp and --tun"
        )
    recorded = recording_paths(args.replay) if args.replay else ()
    values.protect_inputs("--log", args.log, args.constellation, args.send, *recorded)
    with ExitStack() as stack:
        monitor = Monitor(stack.enter_context(open(args.log, "a")) if args.log else None)
        services = ways_in.open_services(args, stack, monitor.say)
        graph = gr.top_block()
        node = _on_recording(args, graph) if args.replay else _on_radio(args, graph)
        node._block.observers.append(monitor.observe)
        try:
            with suppress(KeyboardInterrupt), interrupts.held():
                graph.start()
                serve(node, services, monitor, args.duration, args.timeout)
        finally:
            graph.stop()
            graph.wait()
            monitor.update()
            monitor.clear()
        print(status_line(node.stats()))
        for sender in services:
            if isinstance(sender, FileSender) and not sender.done:
                raise Failure(f"stopped before the peer confirmed {sender.path}")


def _make_node(
    args: Namespace, waveform: _native.waveform, samp_rate: float
) -> end_node | relay_node:
    radio = {"amplitude": args.amplitude, "lead_ms": args.lead_ms, "pad_us": args.pad_us}
    if args.node == "relay":
        return relay_node(waveform, samp_rate, **node_options.relay_options(args), **radio)
    retransmit = not args.no_retransmit
    return end_node(waveform, args.node, samp_rate, retransmit=retransmit, pull=True, **radio)


def _on_radio(args: Namespace, graph: gr.top_block) -> end_node | relay_node:
    if args.freq is None:
        raise ValueError("--freq is required: nothing transmits without a frequency")
    if args.device is None:
        raise ValueError("--device is required: the radio is never searched for")
    for path in recording_paths(args.record) if args.record else ():
        if path.exists():
            raise ValueError(f"{path} exists already, and is never overwritten")
    waveform = node_options.waveform(args)
    Radio(args.samp_rate, args.amplitude, args.lead_ms, args.pad_us)  # Refuses bad ones early.
    usrp = Usrp(Tuning(**{name: getattr(args, name) for name in Tuning.__annotations__}))
    node = _make_node(args, waveform, usrp.samp_rate)
    usrp.connect(graph, node)
    if args.record:
        settings = vars(args) | {
            "maps": node_options.codebook(args).maps,
            "max_bc_size": args.max_bc_size or 0,
            "fingerprint": _native.layout(waveform).fingerprint,
        }
        graph.connect(usrp.source, recorder(args.record, usrp.samp_rate, args.freq, settings))
    return node


def _on_recording(args: Namespace, graph: gr.top_block) -> end_node | relay_node:
    recording = read_recording(args.replay)
    settings = recording.settings
    if settings["node"] != args.node:
        raise ValueError(f"{args.replay} was recorded by node {settings['node']}, not {args.node}")
    given = {word.partition("=")[0] for word in sys.argv}
    # The codebook's file may lie elsewhere here, and another mode may be worth a try.
    may_change = ("constellation", "relay")
    for name, value in (settings | {"samp_rate": recording.samp_rate}).items():
        option = "--" + name.replace("_", "-")
        if option not in given:
            setattr(args, name, value)
        elif name not in may_change and getattr(args, name) != value:
            raise ValueError(
                f"{args.replay} was recorded with {option} {value}, not {getattr(args, name)}"
            )
    waveform = node_options.waveform(args)
    if _native.layout(waveform).fingerprint != settings["fingerprint"]:
        raise ValueError(
            f"{args.replay} was recorded with another codebook than {args.constellation}"
        )
    if args.node == "relay" and (args.relay == "decode") != (settings["relay"] == "decode"):
        raise ValueError(
            "--relay decode has shorter slots, so a replay cannot change to or from it"
        )
    node = _make_node(args, waveform, recording.samp_rate)
    graph.connect(player(recording), node, blocks.null_sink(gr.sizeof_gr_complex))
    return node

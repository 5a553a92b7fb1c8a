# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds one node, on a radio or on a recording, and runs it until its job is done."""

import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .. import _native
from ..blocks.nodes import end_node, relay_node
from ..link.settings import END_NODE, MODES, RADIO, RELAY, NodeSettings, choice
from ..radio.backend import Tuning
from ..radio.recording import Recording, player, read_recording, recorder
from ..radio.sigmf import locate, recording_paths
from ..radio.slot_finder import on_the_relays_clock
from ..radio.transceiver import transceiver
from ..support import interrupts
from ..support.failure import Failure
from ..support.files import PathLike, open_output, protect_inputs
from .files import FileReceiver
from .monitor import Monitor, status_line
from .node_loop import serve
from .outbox import Outbox
from .service import Service
from .ways_in import WaysIn


def build_node(name: str, settings: NodeSettings, **options: Any) -> end_node | relay_node:
    """The block for "a", "b" or "relay". An end node's PDUs wait for receive()."""
    waveform = settings.waveform()
    if name == "relay":
        return relay_node(waveform, **settings.keywords(RELAY, RADIO), **options)
    return end_node(waveform, name, **settings.keywords(END_NODE, RADIO), pull=True, **options)


def run_node(
    name: str,
    settings: NodeSettings,
    tuning: Tuning,
    ways_in: WaysIn,
    *,
    record: PathLike | None = None,
    log: Path | None = None,
    duration: float | None = None,
) -> None:
    """Runs a node on a radio. `duration` is in seconds of the radio's time."""
    if name == "relay" and ways_in.any_chosen:
        raise ValueError("--send, --receive, --udp and --tun are for the end nodes")
    if ways_in.send and not settings.retransmit:
        raise ValueError("--send needs retransmission")
    if tuning.freq is None:
        raise ValueError("--freq is required: nothing transmits without a frequency")
    if record and name == "relay" and _adapts(settings) and settings.lead_ms == "auto":
        note = "a replay cannot find the slots of an adaptive relay whose lead changes"
        print(f"note: {note}; for that, give --lead-ms a number", file=sys.stderr)
    for path in recording_paths(record) if record else ():
        if path.exists():
            raise ValueError(f"{path} exists already, and is never overwritten")
    protect_inputs("--log", log, settings.constellation, *ways_in.send)
    with _monitor(log) as monitor, ExitStack() as stack:
        services = [] if name == "relay" else ways_in.open(stack, monitor.say)
        build_node(name, settings)  # Refuses bad settings before the radio is touched.
        radio, graph = transceiver(samp_rate=settings.samp_rate, **asdict(tuning)), gr.top_block()
        stack.callback(radio.close)
        for note in radio.describe().get("notes", ()):
            print(f"note: {note}", file=sys.stderr)
        if not math.isclose(radio.samp_rate, settings.samp_rate, rel_tol=1e-5):
            news = f"the radio runs at {radio.samp_rate:.10g} samples a second"
            print(f"note: {news}; the other two need the same", file=sys.stderr)
        node = build_node(name, replace(settings, samp_rate=radio.samp_rate))
        graph.connect(radio, node, radio)
        graph.msg_connect(radio, "async_msgs", node, "async_msgs")
        tape = None
        if record:
            tape = recorder(record, radio.samp_rate, tuning.freq, _recorded_fields(name, settings))
            graph.connect(radio, tape)
        _run(graph, node, services, monitor, duration, ways_in.timeout, tape, radio)


def replay_node(
    name: str,
    path: PathLike,
    given: Mapping[str, Any],
    *,
    log: Path | None = None,
    duration: float | None = None,
) -> None:
    """Runs a node on a recording, with its settings. `given` holds those that the user chose."""
    protect_inputs("--log", log, given.get("constellation"), locate(path), *recording_paths(path))
    with ExitStack() as stack:
        recording = read_recording(path, stack)
        if recording.settings:
            settings = _recorded_settings(name, recording, given)
        else:
            settings = _given_settings(recording, given)
            if name == "relay":
                with recording.reading():
                    recording = on_the_relays_clock(recording, settings)
        graph, node = gr.top_block(), build_node(name, settings)
        tape = player(recording, settings.samp_rate)
        graph.connect(tape, node, blocks.null_sink(gr.sizeof_gr_complex))
        monitor = stack.enter_context(_monitor(log))
        if not recording.settings:
            note = "holds no settings of a node, so it is replayed with the options and defaults"
            print(f"{recording.path} {note}", file=sys.stderr)
        elif name == "relay" and _adapts(settings) and "lead_ms" not in given:
            note = "an adaptive relay finds its slots only with the --lead-ms that it ran with"
            print(f"note: {note}; this replay takes {settings.lead_ms} ms", file=sys.stderr)
        services = [] if name == "relay" else WaysIn().open(stack, monitor.say)
        _run(graph, node, services, monitor, duration, WaysIn.timeout, tape)


def _adapts(settings: NodeSettings) -> bool:
    return settings.adapt or settings.scheme == "auto"


def _given_settings(recording: Recording, given: Mapping[str, Any]) -> NodeSettings:
    """For another tool's capture."""
    path, rate = recording.path, recording.samp_rate or given.get("samp_rate")
    if rate is None:
        raise ValueError(f"{path} does not say its sample rate; give it with --samp-rate")
    if given.get("samp_rate", rate) != rate:
        raise ValueError(f"{path} was recorded with --samp-rate {rate}, not {given['samp_rate']}")
    return replace(NodeSettings(**given), samp_rate=rate)


def _recorded_settings(name: str, recording: Recording, given: Mapping[str, Any]) -> NodeSettings:
    path = recording.path
    recorded: dict[str, Any] = recording.settings | {"samp_rate": recording.samp_rate}
    if (by := recorded.pop("node")).strip().lower() != name:
        raise ValueError(f"{path} was recorded by node {by}, not {name}")
    fingerprint = recorded.pop("fingerprint")
    # The codebook's file may lie elsewhere here, and another mode may be worth a try.
    for key, value in recorded.items():
        if key not in ("constellation", "relay") and given.get(key, value) != value:
            option = "--" + key.replace("_", "-")
            raise ValueError(f"{path} was recorded with {option} {value}, not {given[key]}")
    settings = NodeSettings(**recorded | dict(given))
    if _native.layout(settings.waveform()).fingerprint != fingerprint:
        raise ValueError(f"{path} was recorded with another codebook than {settings.constellation}")
    if (
        name == "relay"
        and MODES[settings.relay].room != MODES[choice("relay", recorded["relay"])].room
    ):
        raise ValueError(
            f"--relay {settings.relay} has other slots than {recorded['relay']}, so a replay "
            "cannot change to it"
        )
    return settings


def _recorded_fields(name: str, settings: NodeSettings) -> dict[str, Any]:
    return asdict(settings) | {
        "node": name,
        "maps": settings.codebook().maps,
        "max_bc_size": settings.max_bc_size or 0,
        "fingerprint": _native.layout(settings.waveform()).fingerprint,
    }


@contextmanager
def _monitor(log: Path | None) -> Iterator[Monitor]:
    with ExitStack() as stack:
        yield Monitor(stack.enter_context(open_output(log, "a")) if log else None)


def _run(
    graph: gr.top_block,
    node: end_node | relay_node,
    services: list[Service],
    monitor: Monitor,
    duration: float | None,
    timeout: float,
    tape: recorder | player | None,
    radio: transceiver | None = None,
) -> None:
    def check() -> None:
        if tape is not None and tape.failure:
            raise tape.failure
        if radio is not None and radio.problem:
            raise Failure(radio.problem)

    node.observe(monitor.observe)
    try:
        with suppress(KeyboardInterrupt), interrupts.held():
            graph.start()
            serve(node, services, monitor, duration, timeout, check)
    finally:
        graph.stop()
        graph.wait()
        try:
            monitor.update()
        finally:
            monitor.clear()
    monitor.say(status_line(monitor.completed(node.stats())))
    check()
    for service in services:
        if isinstance(service, Outbox) and service.unconfirmed:
            raise Failure(f"stopped before the peer confirmed {service.describe()}")
        if isinstance(service, FileReceiver) and service.failure:
            raise service.failure

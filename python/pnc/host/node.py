# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds one node, on a radio or on a recording, and runs it until its job is done."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .. import _native
from ..blocks.nodes import end_node, relay_node
from ..core.codebook import load_codebook
from ..link.settings import END_NODE, RADIO, RELAY, NodeSettings
from ..radio.recording import player, read_recording, recorder, recording_paths
from ..radio.usrp import Tuning, Usrp
from ..support import interrupts
from ..support.failure import Failure
from ..support.files import PathLike, protect_inputs
from .files import FileSender
from .monitor import Monitor, status_line
from .node_loop import serve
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
    for path in recording_paths(record) if record else ():
        if path.exists():
            raise ValueError(f"{path} exists already, and is never overwritten")
    protect_inputs("--log", log, settings.constellation, ways_in.send)
    with _monitor(log) as monitor, ExitStack() as stack:
        services = [] if name == "relay" else ways_in.open(stack, monitor.say)
        build_node(name, settings)  # Refuses bad settings before the radio is touched.
        usrp, graph = Usrp(tuning, settings.samp_rate), gr.top_block()
        node = build_node(name, replace(settings, samp_rate=usrp.samp_rate))
        usrp.connect(graph, node)
        if record:
            fields = _recorded_fields(name, settings)
            graph.connect(usrp.source, recorder(record, usrp.samp_rate, usrp.freq, fields))
        _run(graph, node, services, monitor, duration, ways_in.timeout)


def replay_node(
    name: str,
    path: PathLike,
    given: Mapping[str, Any],
    *,
    log: Path | None = None,
    duration: float | None = None,
) -> None:
    """Runs a node on a recording, with its settings. `given` holds those that the user chose."""
    protect_inputs("--log", log, given.get("constellation"), *recording_paths(path))
    recording = read_recording(path)
    recorded = recording.settings | {"samp_rate": recording.samp_rate}
    if (by := recorded.pop("node")) != name:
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
    if name == "relay" and (settings.relay == "decode") != (recorded["relay"] == "decode"):
        raise ValueError(
            "--relay decode has shorter slots, so a replay cannot change to or from it"
        )
    graph, node = gr.top_block(), build_node(name, settings)
    graph.connect(player(recording), node, blocks.null_sink(gr.sizeof_gr_complex))
    with _monitor(log) as monitor, ExitStack() as stack:
        services = [] if name == "relay" else WaysIn().open(stack, monitor.say)
        _run(graph, node, services, monitor, duration, WaysIn.timeout)


def _recorded_fields(name: str, settings: NodeSettings) -> dict[str, Any]:
    return asdict(settings) | {
        "node": name,
        "maps": load_codebook(settings.constellation, settings.maps).maps,
        "max_bc_size": settings.max_bc_size or 0,
        "fingerprint": _native.layout(settings.waveform()).fingerprint,
    }


@contextmanager
def _monitor(log: Path | None) -> Iterator[Monitor]:
    with ExitStack() as stack:
        yield Monitor(stack.enter_context(open(log, "a")) if log else None)


def _run(
    graph: gr.top_block,
    node: end_node | relay_node,
    services: list[Service],
    monitor: Monitor,
    duration: float | None,
    timeout: float,
) -> None:
    node.observe(monitor.observe)
    try:
        with suppress(KeyboardInterrupt), interrupts.held():
            graph.start()
            serve(node, services, monitor, duration, timeout)
    finally:
        graph.stop()
        graph.wait()
        monitor.update()
        monitor.clear()
    monitor.say(status_line(node.stats()))
    for sender in services:
        if isinstance(sender, FileSender) and not sender.done:
            raise Failure(f"stopped before the peer confirmed {sender.path}")

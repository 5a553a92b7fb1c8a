# SPDX-License-Identifier: GPL-3.0-or-later
"""Swaps two files through the node blocks on a simulated air."""

import filecmp
import os
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from .. import _native
from ..blocks.nodes import end_node, relay_node
from . import interrupts
from .failure import Failure
from .lockstep import Lockstep
from .services.files import FileReceiver, FileSender, safe_name
from .services.service import Pump

SAMP_RATE = 1e6


def exchange_files(
    paths: tuple[Path, Path],
    out: Path,
    air: _native.air,
    waveform: _native.waveform,
    *,
    seed: int = 0,
    timeout: float = 10,
    advance: Callable[[int], object] = lambda count: None,
    **relay_options: Any,
) -> dict[str, Any]:
    """Returns the figures of the run. `advance` hears of each further number of bytes delivered.

    It gives up after `timeout` seconds of air time in which no frame is acknowledged.
    """
    folders = (out / "at_a", out / "at_b")
    for path, folder in zip(paths, folders[::-1]):
        target = folder / safe_name(os.fsencode(path.name))
        if target.is_symlink() or (target.exists() and not filecmp.cmp(path, target, False)):
            raise ValueError(f"{target} exists already, and is never overwritten")
    relay = relay_node(waveform, SAMP_RATE, seed=seed, **relay_options)
    nodes = [end_node(waveform, node, SAMP_RATE, pull=True, seed=seed) for node in "ab"]
    news: list[str] = []
    with interrupts.held(), ExitStack() as stack:
        senders = [stack.enter_context(closing(FileSender(path))) for path in paths]
        receivers = [stack.enter_context(closing(FileReceiver(f, news.append))) for f in folders]
        pumps = [
            Pump(node, [receiver, sender], news.append, backlog=20_000)
            for node, sender, receiver in zip(nodes, senders, receivers)
        ]
        world = stack.enter_context(Lockstep(air, [relay, *nodes]))
        delivered, acknowledged, progress_at = 0, 0, 0.0
        while not all(receiver.last_stored for receiver in receivers):
            interrupts.check()
            world.step()
            for pump in pumps:
                pump.run()
            for sender in senders:
                if sender.refusal:
                    raise Failure(f"{sender.path} could not be stored: {sender.refusal}")
            total = sum(each.bytes_received for each in receivers)
            advance(total - delivered)
            delivered = total
            if (total := sum(node.stats()["frames_acknowledged"] for node in nodes)) > acknowledged:
                acknowledged, progress_at = total, air.time
            elif air.time - progress_at > timeout:
                raise Failure(
                    f"the link is dead; gave up after {timeout:g} s of air time without "
                    f"progress ({'; '.join(_standing(node.stats()) for node in nodes)})"
                )

    stats, schedule = [node.stats() for node in nodes], relay._relay.schedule
    size = sum(sender.size for sender in senders)
    slots = len(schedule.broadcasts) + len(schedule.uplinks)
    return {
        "scheme": schedule.plan.scheme,
        "bytes": size,
        "air_time_s": round(air.time, 6),
        "goodput_bps": round(8 * size / air.time, 1),
        "slots": round(slots * air.time * SAMP_RATE / schedule.length),
        **{
            key: sum(each[key] for each in stats)
            for key in ("frames_sent", "frames_received", "retransmissions")
        },
        "files": [str(receiver.last_stored) for receiver in receivers],
    }


def _standing(stats: dict[str, Any]) -> str:
    return "{node} is {state}, sent {frames_sent:,} frames and got {frames_received:,}".format(
        **stats
    )


def summary(figures: dict[str, Any]) -> str:
    return (
        "{scheme}: {bytes:,} bytes in {air_time_s:.2f} s of air time and {slots:,} slots, "
        "{goodput_bps:,.0f} bit/s, {retransmissions:,} retransmissions"
    ).format(**figures)

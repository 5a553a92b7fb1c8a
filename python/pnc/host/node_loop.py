# SPDX-License-Identifier: GPL-3.0-or-later
"""Looks after a running node: serves its ways in, and notices when it is done or stuck."""

import math
import time

from ..blocks.nodes import end_node, relay_node
from ..support import interrupts
from ..support.failure import Failure
from .files import FileSender
from .monitor import Monitor
from .service import Pump, Service

_RADIO_TIMEOUT_S = 10


class _Stall:
    """Notices a counter that has stood still for too long."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._count, self._since = seconds, 0, time.monotonic()

    def lasts(self, count: int) -> bool:
        if count != self._count:
            self._count, self._since = count, time.monotonic()
        return time.monotonic() - self._since > self._seconds


def serve(
    node: end_node | relay_node,
    services: list[Service],
    monitor: Monitor,
    duration: float | None,
    timeout: float,
) -> None:
    """Runs until the job is done or the node stops.

    `duration` is in the radio's time. `timeout` is the wall's, for a file that is stuck.
    """
    pump = Pump(node, services, monitor.say) if isinstance(node, end_node) else None
    sender = next((each for each in services if isinstance(each, FileSender)), None)
    samples = math.inf if duration is None else duration * node.progress().samp_rate
    radio_stall, link_stall = _Stall(_RADIO_TIMEOUT_S), _Stall(timeout)
    while not (now := node.progress()).stopped and now.samples_heard < samples:
        time.sleep(0.005)
        interrupts.check()
        monitor.update()
        if radio_stall.lasts(now.samples_heard):
            raise Failure(f"the radio has delivered no samples for {_RADIO_TIMEOUT_S} s")
        if pump:
            pump.run()
        if sender and sender.refusal:
            raise Failure(f"the peer refused {sender.path}: {sender.refusal}")
        if sender and sender.done:
            monitor.say(f"sent {sender.path} ({sender.size:,} bytes)")
            if len(services) == 1:
                return
            sender = None
        elif sender and link_stall.lasts(node.stats()["frames_acknowledged"]):
            raise Failure(
                f"gave up on {sender.path} after {timeout:g} s without progress; this node "
                f"is {node.stats()['state']}. Does the peer run, with --receive?"
            )
    if now.failure:
        raise Failure(now.failure)

# SPDX-License-Identifier: GPL-3.0-or-later
"""The three node blocks on a simulated air, with end nodes that always have more to send."""

import random
from collections import Counter
from typing import Any

from .. import _native
from ..blocks.nodes import end_node, relay_node
from ..link.settings import RADIO, RELAY, NodeSettings
from ..support import interrupts
from ..support.failure import Failure
from .lockstep import Lockstep

_PDU_BYTES = 1000
_BACKLOG_BYTES = 64_000


class FullLoad:
    """Use it in a `with` statement. Every PDU that arrives is compared with the one that is due."""

    def __init__(
        self,
        waveform: _native.waveform,
        settings: NodeSettings,
        air: _native.air,
        seed: int = 0,
        senders: str = "ab",
    ) -> None:
        self.air, self._senders = air, senders
        self.relay = relay_node(waveform, **settings.keywords(RELAY, RADIO), seed=seed)
        radio = settings.keywords(RADIO)
        self.nodes = [end_node(waveform, x, **radio, pull=True, seed=seed) for x in "ab"]
        self.strategies: Counter[str] = Counter()  # steps of the air under each
        self._sources = [random.Random(f"{seed} {name}") for name in "ab"]
        self._checks = [random.Random(f"{seed} {name}") for name in "ab"]
        self._world = Lockstep(air, [self.relay, *self.nodes])

    def __enter__(self) -> "FullLoad":
        self._world.__enter__()
        return self

    def __exit__(self, *error: Any) -> None:
        self._world.__exit__(*error)

    def run(self, seconds: float) -> tuple[float, float]:
        """The goodput from A to B and from B to A in so much more air time, in bits a second."""
        start, delivered = self.air.time, [0, 0]
        while self.air.time < start + seconds:
            interrupts.check()
            for name, node, source in zip("ab", self.nodes, self._sources):
                room = (_BACKLOG_BYTES - node.stats()["backlog"]) * (name in self._senders)
                for _ in range(room // _PDU_BYTES):
                    node.send(source.randbytes(_PDU_BYTES))
            self._world.step()
            self.strategies[self.relay.stats().get("strategy", "")] += 1
            for sender, node in enumerate(self.nodes[::-1]):
                while pdu := node.receive(timeout=0):
                    if pdu != self._checks[sender].randbytes(_PDU_BYTES):
                        raise Failure(f"a PDU from {'AB'[sender]} arrived wrong or out of order")
                    delivered[sender] += len(pdu)
        span = self.air.time - start
        return 8 * delivered[0] / span, 8 * delivered[1] / span

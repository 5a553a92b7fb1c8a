# SPDX-License-Identifier: GPL-3.0-or-later
"""What every block that is written in Python has to guard against."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

# The scheduler holds no reference to a Python block, and crashes once one is collected. Nothing
# says when a flowgraph has run for the last time, so they stay for the life of the process.
_KEPT: list[gr.basic_block] = []


class FaultCounting:
    logger: Any
    fault_counts: Counter[str]

    def count_fault(self, kind: str, warning: str) -> None:
        if not self.fault_counts[kind]:
            self.logger.warn(f"{warning}. Further cases are only counted, as faults()['{kind}'].")
        self.fault_counts[kind] += 1

    def guarded(self, port: str, handler: Callable[[Any], None]) -> Callable[[Any], None]:
        """An exception in a bare message handler would hang the flowgraph."""

        def guarded(message: Any) -> None:
            try:
                handler(message)
            except Exception as error:
                self.count_fault("bad_message", f"Dropped a message on '{port}': {error}")

        return guarded


class python_block(FaultCounting, gr.sync_block):
    """A block that stays alive, counts its faults, and survives its message handlers' errors."""

    def __init__(self, name: str, inputs: list[Any] | None, outputs: list[Any] | None) -> None:
        super().__init__(name, inputs, outputs)
        self.fault_counts = Counter()
        _KEPT.append(self)

    def handle(self, port: str, handler: Callable[[Any], None]) -> None:
        """Adds a message input."""
        guarded = self.guarded(port, handler)
        guarded.__name__ = f"_on_{port}"  # GNU Radio calls a handler by its name.
        setattr(self, guarded.__name__, guarded)
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), guarded)

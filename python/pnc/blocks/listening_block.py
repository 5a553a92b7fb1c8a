# SPDX-License-Identifier: GPL-3.0-or-later
"""A sink whose samples stay in C++."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from .. import _native
from .python_block import FaultCounting


class listening_block(FaultCounting, _native.listening_sink):
    """Its thread enters Python only for the on_… methods and for messages.

    An exception in on_jump() or on_ring() ends the block. The C++ side holds those methods, and so
    keeps the block alive for the life of the process.
    """

    def __init__(self, name: str, samp_rate: float, listener: _native.listener) -> None:
        _native.listening_sink.__init__(self, name, samp_rate, listener)
        self.logger, self.fault_counts = gr.logger(name), Counter()
        self.set_client(
            self.on_start,
            self.on_stop,
            self._ending_on_error(self.on_ring),
            self._ending_on_error(self.on_jump),
            self.on_failure,
        )

    def handle(self, port: str, handler: Callable[[Any], None]) -> None:
        """Adds a message input."""
        self.add_input(port, self.guarded(port, handler))

    def on_start(self) -> None:
        pass

    def on_stop(self) -> None:
        pass

    def on_ring(self) -> None:
        raise NotImplementedError

    def on_jump(self, tick: int | None, samp_rate: float) -> None:
        """The stream begins or goes on at this tick, and `heard_until` is where it had got to."""
        raise NotImplementedError

    def on_failure(self, cause: str) -> None:
        self.logger.error(f"Stopped: {cause}")

    def _ending_on_error(self, call: Callable[..., None]) -> Callable[..., None]:
        def guarded(*arguments: Any) -> None:
            try:
                call(*arguments)
            except Exception as error:  # C++ would add the traceback to its message.
                self.on_failure(str(error))
                self.give_up()

        return guarded

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a sweep's chunks on Dask distributed, which is optional."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from .. import _native
from ..support.failure import Failure

WAIT_S = 10


@contextmanager
def connect(address: str) -> Iterator[tuple[Callable[..., Any], int]]:
    """A way to submit to the scheduler at `address`, and the number of its workers' threads."""
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "--scheduler needs Dask distributed: apt-get install python3-distributed"
        ) from None
    try:
        client = Client(address, timeout=WAIT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler answers at '{address}': {error}") from None

    # Nested, so that it travels as code: a worker without gr-pnc could not import it.
    def installed_version() -> str:
        try:
            from gnuradio import pnc
        except ImportError:
            return "none"
        return str(pnc.__version__)

    with client:
        client.sync(_ignore_stray_timers)
        try:
            client.wait_for_workers(1, timeout=WAIT_S)
        except TimeoutError:
            raise ValueError(f"the Dask scheduler at '{address}' has no workers") from None
        for worker, version in client.run(installed_version).items():
            if version != _native.version:
                raise ValueError(f"the worker {worker} has gr-pnc {version}, not {_native.version}")
        try:
            # Not get_executor(), which logs a traceback for each chunk that is abandoned.
            yield partial(client.submit, pure=False), sum(client.nthreads().values())
        except Exception:  # Its kind depends on what the client was doing.
            if client.status == "running":
                raise
            raise Failure(f"the Dask scheduler at '{address}' has gone away") from None


async def _ignore_stray_timers() -> None:
    """Dask's batching timer can expire as the client closes, which asyncio logs as an error."""

    def report(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        if not isinstance(context.get("exception"), TimeoutError):
            loop.default_exception_handler(context)

    asyncio.get_running_loop().set_exception_handler(report)

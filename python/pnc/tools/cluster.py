# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a sweep's chunks on Dask distributed, which is optional."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from .. import _native

WAIT_S = 10


@contextmanager
def connect(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at `address`, and the number of its workers' threads."""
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
        try:
            client.wait_for_workers(1, timeout=WAIT_S)
        except TimeoutError:
            raise ValueError(f"the Dask scheduler at '{address}' has no workers") from None
        for worker, version in client.run(installed_version).items():
            if version != _native.version:
                raise ValueError(f"the worker {worker} has gr-pnc {version}, not {_native.version}")
        yield client.get_executor(pure=False), sum(client.nthreads().values())

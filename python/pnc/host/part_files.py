# SPDX-License-Identifier: GPL-3.0-or-later
"""The hidden files that take what is being received. Each is locked while its receiver lives."""

import fcntl
import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

PREFIX, SUFFIX = ".gr_pnc-", ".part"


def new_part(folder: Path) -> IO[bytes]:
    """It goes away when it is closed."""
    while True:
        file = tempfile.NamedTemporaryFile(dir=folder, prefix=PREFIX, suffix=SUFFIX)  # noqa: SIM115
        with suppress(OSError):  # Where there are no locks, nothing is cleared either.
            fcntl.flock(file, fcntl.LOCK_EX)
        if os.fstat(file.fileno()).st_nlink:
            return file
        with suppress(FileNotFoundError):  # Another receiver cleared it before it was locked.
            file.close()


def clear_stale_parts(folder: Path) -> None:
    for path in folder.glob(f"{PREFIX}{'?' * 8}{SUFFIX}"):
        if path.is_file() and not path.is_symlink():
            with suppress(OSError), path.open("r+b") as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                path.unlink()

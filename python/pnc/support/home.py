# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in for a home folder that cannot be written.

GNU Radio keeps its FFT plans and its choice of buffers under $HOME, and fails if it cannot.
"""

import os
import stat
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

# What GNU Radio and Matplotlib write. All else in a stand-in is a link into the real home.
_PLANS = (".gr_fftw_wisdom", ".gr_fftw_wisdom.lock")
_WRITTEN = (*_PLANS, ".cache", "prefs")
_PARTLY_WRITTEN = (".gnuradio", ".config", "gnuradio", "matplotlib")


def ensure_writable_home() -> None:
    """Changes the environment of this process, and only where it names what cannot be written."""
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME"):
        if folder := os.environ.get(name):
            with suppress(OSError):
                os.makedirs(folder, exist_ok=True)
            _replace_if_needed(name, folder)
    _replace_if_needed("HOME", os.environ.get("HOME", os.path.expanduser("~")))


def _replace_if_needed(variable: str, folder: str) -> None:
    if not _writable(folder):
        with suppress(OSError):  # Much works even so.
            stand_in = _private_folder(f"gr-pnc-{os.getuid()}-{zlib.crc32(os.fsencode(folder)):x}")
            if os.path.isabs(folder):
                _mirror(Path(folder), stand_in)
            os.environ[variable] = str(stand_in)


def _writable(folder: str) -> bool:
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    kept = (os.path.join(folder, name) for name in (*_PLANS, ".cache"))  # sudo leaves them to root
    return bool(folder) and all(os.access(x, os.W_OK) for x in kept if os.path.exists(x))


def _private_folder(name: str) -> Path:
    """The same one each time, so that the caches last, unless someone else has taken the name."""
    folder = Path(tempfile.gettempdir(), name)
    with suppress(FileExistsError):
        folder.mkdir(0o700)
    status = folder.lstat()
    if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o77:
        return folder
    return Path(tempfile.mkdtemp(prefix=f"{name}-"))


def _mirror(real: Path, stand_in: Path) -> None:
    with suppress(OSError):  # It may not exist.
        for entry in real.iterdir():
            twin = stand_in / entry.name
            if entry.name.startswith(".") or real.name in _PARTLY_WRITTEN:
                if entry.name in _WRITTEN:
                    continue
                if entry.name in _PARTLY_WRITTEN:
                    twin.mkdir(exist_ok=True)
                    _mirror(entry, twin)
                    continue
            with suppress(FileExistsError):
                twin.symlink_to(entry)

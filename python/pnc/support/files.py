# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading and writing users' files safely."""

import codecs
import errno
import io
import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from .failure import WriteFailure

PathLike = str | os.PathLike[str]


def read_limited(path: PathLike, limit: int, what: str) -> bytes:
    """The bytes of a file or pipe. One beyond the limit is refused before it is read in."""
    with open(path, "rb") as file:
        status = os.fstat(file.fileno())
        oversized = stat.S_ISREG(status.st_mode) and status.st_size > limit
        data = b"" if oversized else file.read(limit + 1)
    if oversized or len(data) > limit:
        raise ValueError(f"{path}: too large; the limit for {what} is {limit:,} bytes")
    return data


def decode_text(data: bytes, errors: str = "strict") -> str:
    """Text in UTF-8, UTF-16 or UTF-32. `errors` says what becomes of bytes that are not UTF-8."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    return data.decode("utf-8-sig", errors)


@contextmanager
def writing(name: object) -> Iterator[None]:
    """Turns the system's errors, most of which name no file, into a failure that does."""
    try:
        yield
    except WriteFailure:
        raise
    except OSError as error:
        raise WriteFailure(name, error) from None


class _Output(io.FileIO):
    def write(self, data: Any) -> int:
        with writing(self.name):
            return super().write(data)

    def close(self) -> None:
        with writing(self.name):
            super().close()


def open_output(path: PathLike, mode: str = "w") -> TextIO:
    """A text file for writing bit by bit, whose every failure names it."""
    with writing(path):
        return io.TextIOWrapper(io.BufferedWriter(_Output(path, mode)), "utf-8", newline="")


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Replaces a file in one step where it can, so that a failure leaves the old one."""
    data = content.encode() if isinstance(content, str) else content
    with writing(path):
        given, target = Path(path), Path(os.path.realpath(path))
        if given.exists() and not (given.is_file() and os.access(target.parent, os.W_OK)):
            given.write_bytes(data)  # a device, a pipe, or a file in another user's folder
            return
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".gr_pnc-") as folder:
            draft = Path(folder, target.name)
            draft.write_bytes(data)
            with suppress(OSError):
                shutil.copymode(target, draft)
            try:
                draft.replace(target)
            except OSError as error:
                if error.errno != errno.EBUSY:
                    raise
                target.write_bytes(data)  # a single file that is mounted into a container


def protect_inputs(option: str, output: Path | None, *inputs: PathLike | None) -> None:
    """Refuses an output file that is one of the command's own inputs."""
    for name in inputs:
        if name and output and output.exists() and Path(name).exists() and output.samefile(name):
            raise ValueError(f"{option} would overwrite the input '{name}'")

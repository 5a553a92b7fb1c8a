# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading and writing users' files safely."""

import codecs
import os
import stat
import tempfile
from pathlib import Path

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


def write_whole(path: PathLike, text: str) -> None:
    """Replaces a file in one step, so that a failure leaves the old one."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        target.write_text(text, encoding="utf-8")  # a device or a pipe
        return
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".gr_pnc-") as folder:
        draft = Path(folder, target.name)
        draft.write_text(text, encoding="utf-8")
        draft.replace(target)


def protect_inputs(option: str, output: Path | None, *inputs: PathLike | None) -> None:
    """Refuses an output file that is one of the command's own inputs."""
    for name in inputs:
        if name and output and output.exists() and Path(name).exists() and output.samefile(name):
            raise ValueError(f"{option} would overwrite the input '{name}'")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the members of a tar or zip archive in place, with bounded memory and time."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

MAX_MEMBERS = 1000
MAX_INDEX_BYTES = 2 << 20
MAX_UNPACKED_BYTES = 4 << 30  # of a compressed archive
# What the libraries raise for a damaged one. RuntimeError is for an encrypted zip.
DAMAGE = (tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, EOFError, RuntimeError)
_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open, b"BZh": bz2.open}


class Member(NamedTuple):
    size: int
    open: Callable[[], IO[bytes]]


class _Metered:
    """Refuses to read more than `allowance` bytes. Both libraries read an index of any size."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.allowance: float = MAX_INDEX_BYTES

    def read(self, size: int = -1) -> bytes:
        data = self._file.read(int(min(MAX_INDEX_BYTES if size < 0 else size, self.allowance + 1)))
        self.allowance -= len(data)
        if self.allowance < 0:
            raise ValueError(f"the limit for an archive's index is {MAX_INDEX_BYTES:,} bytes")
        return data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


def is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(262)
    return head.startswith((b"PK\3\4", *_PACKERS)) or head[257:] == b"ustar"


def read_members(path: Path, stack: ExitStack) -> dict[str, Member]:
    """The regular files by name, which can be opened until `stack` closes."""
    file: IO[bytes] = stack.enter_context(path.open("rb"))
    head = file.read(8)
    file.seek(0)
    unpack = next((each for magic, each in _PACKERS.items() if head.startswith(magic)), None)
    if unpack:
        file = stack.enter_context(unpack(file))
    metered: Any = _Metered(file)
    if head.startswith(b"PK\3\4"):
        members = _zip_members(stack.enter_context(zipfile.ZipFile(metered)))
    else:
        members = _tar_members(stack.enter_context(tarfile.TarFile(fileobj=metered)), bool(unpack))
        while unpack and metered.read(io.DEFAULT_BUFFER_SIZE):  # The checksum is at the end.
            pass
    metered.allowance = float("inf")
    return members


def _zip_members(archive: zipfile.ZipFile) -> dict[str, Member]:
    entries = archive.infolist()
    _check_size(len(entries), sum(each.file_size for each in entries if each.compress_type))
    if any(x.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for x in entries):
        raise ValueError("a zip archive must be stored or deflated; unpack this one first")
    return {x.filename: Member(x.file_size, partial(archive.open, x)) for x in entries}


def _tar_members(archive: Any, compressed: bool) -> dict[str, Member]:
    members = {}
    for count, entry in enumerate(archive, 1):
        _check_size(count, entry.offset_data + entry.size if compressed or entry.issparse() else 0)
        if entry.isfile():
            members[entry.name] = Member(entry.size, partial(archive.extractfile, entry))
    return members


def _check_size(members: int, unpacked: int) -> None:
    if members > MAX_MEMBERS:
        raise ValueError(f"the limit for an archive is {MAX_MEMBERS:,} members")
    if unpacked > MAX_UNPACKED_BYTES:
        raise ValueError(
            f"the limit for a compressed archive is {MAX_UNPACKED_BYTES:,} bytes when unpacked; "
            "unpack it first"
        )

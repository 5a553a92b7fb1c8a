# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends and receives files. A message is a step, the transfer's number, and the step's data."""

import errno
import hashlib
import os
import re
import shutil
import struct
import zlib
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

from ..support.failure import Failure, WriteFailure
from ..support.files import writing
from ..support.text import printable
from .part_files import PREFIX, clear_stale_parts, new_part
from .service import Kind, Service

CHUNK = 4096
_HEAD = struct.Struct(">cI")
_SIZE = struct.Struct(">Q")
_OFFER, _DATA, _END = b"O", b"D", b"E"  # size and name; the next bytes; the SHA-256 of them all
_STORED, _REFUSED = b"S", b"R"  # the SHA-256 again; the reason


class FileSender(Service):
    """Sends one file, and starts it again if the peer restarts before confirming it.

    A file that changes meanwhile is ended without a hash, which makes the peer drop it.
    """

    sends, takes = Kind.FILE, Kind.FILE_VERDICT

    def __init__(self, path: Path) -> None:
        if path.exists() and not path.is_file():
            raise ValueError(f"{path}: not a regular file")
        self.path = path
        self._file = path.open("rb", buffering=0)
        self._version = self._current_version()
        self.size = self._version[0]
        self.done = self.changed = False
        self.refusal: str | None = None
        # A verdict on an earlier run's file may still be on its way.
        self._transfer = zlib.crc32(_SIZE.pack(self.size) + os.fsencode(path.name)) >> 1
        self.link_restarted()

    def link_restarted(self) -> None:
        self._transfer += 1
        self._hash = hashlib.sha256()
        self._file.seek(0)
        self._step: bytes | None = None if self.done else _OFFER

    def next_message(self) -> bytes | None:
        if self._step is None:
            return None
        step = self._step
        if step == _OFFER:
            self._step, data = _DATA, _SIZE.pack(self.size) + os.fsencode(self.path.name)
        elif data := self._read():
            self._hash.update(data)
        else:
            self._step, step, data = None, _END, b"" if self.changed else self._hash.digest()
        return _HEAD.pack(step, self._transfer) + data

    def _read(self) -> bytes:
        """The next bytes, or none at the end or after a change."""
        try:
            data = self._file.read(min(CHUNK, self.size - self._file.tell()))
            if not data:  # Not every write moves the file's time.
                self._file.seek(0)
                again = hashlib.sha256()
                while block := self._file.read(1 << 20):
                    again.update(block)
                self.changed |= again.digest() != self._hash.digest()
            self.changed |= self._current_version() != self._version
        except OSError as error:
            raise Failure(f"cannot read {self.path}: {error.strerror}") from None
        return b"" if self.changed else data

    def _current_version(self) -> tuple[int, int]:
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns

    def deliver(self, message: bytes) -> None:
        head, reason = message[: _HEAD.size], message[_HEAD.size :]
        if head == _HEAD.pack(_REFUSED, self._transfer):
            self.refusal = printable(reason.decode(errors="replace"))
        stored = _HEAD.pack(_STORED, self._transfer) + self._hash.digest()
        if self.refusal is not None or (self._step is None and message == stored):
            self.done, self._step = True, None

    def close(self) -> None:
        self._file.close()


class _Incoming:
    """A file under a temporary name, which goes away unless it is kept."""

    def __init__(self, folder: Path, transfer: int, offer: bytes) -> None:
        self.transfer = transfer
        (self.size,) = _SIZE.unpack_from(offer)
        self.name = safe_name(offer[_SIZE.size :])
        self.path = folder / self.name
        with writing(self.path):
            if self.size > shutil.disk_usage(folder).free:
                raise OSError(errno.ENOSPC, f"there is no room for {self.size:,} bytes")
            self.file = new_part(folder)
        self.hash = hashlib.sha256()

    def add(self, data: bytes) -> None:
        if self.file.tell() + len(data) > self.size:
            raise OSError("it is longer than announced")
        with writing(self.path):
            self.file.write(data)
        self.hash.update(data)

    def keep(self, digest: bytes) -> Path:
        """Gives it the first free name. A file that is there already, byte for byte, will do."""
        if not digest:
            raise OSError(f"{self.name} changed while it was sent")
        if self.file.tell() != self.size or self.hash.digest() != digest:
            raise OSError("its length or its hash does not match")
        with writing(self.path):
            return self._link(digest)

    def _link(self, digest: bytes) -> Path:
        self.file.flush()
        os.fsync(self.file.fileno())
        mask = os.umask(0o22)
        os.umask(mask)
        os.fchmod(self.file.fileno(), 0o666 & ~mask)
        draft = Path(self.file.name)
        for number in count():
            target = draft.with_name(f"{self.name}.{number}" if number else self.name)
            try:
                os.link(draft, target)  # Unlike a rename, it never replaces anything.
                break
            except FileExistsError:
                if target.is_file() and not target.is_symlink() and _digest(target) == digest:
                    break
        return target


class FileReceiver(Service):
    sends, takes = Kind.FILE_VERDICT, Kind.FILE

    def __init__(self, folder: Path, say: Callable[[str], None]) -> None:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"{folder} is not a folder")
        folder.mkdir(parents=True, exist_ok=True)
        clear_stale_parts(folder)
        with writing(folder), new_part(folder) as trial:
            try:
                os.link(trial.name, f"{trial.name}.link")
            except OSError as error:
                if error.errno in (errno.ENOSPC, errno.EDQUOT):
                    raise
                raise ValueError(f"{folder}: storing files safely needs hard links") from None
            os.unlink(f"{trial.name}.link")
        self.failure: WriteFailure | None = None  # of the first file that could not be written
        self._folder, self._say = folder, say
        self._incoming: _Incoming | None = None
        self._verdicts: deque[bytes] = deque(maxlen=16)
        self.bytes_received = 0
        self.last_stored: Path | None = None

    def next_message(self) -> bytes | None:
        return self._verdicts.popleft() if self._verdicts else None

    def deliver(self, message: bytes) -> None:
        if len(message) < _HEAD.size:
            return
        (step, transfer), data = _HEAD.unpack_from(message), message[_HEAD.size :]
        incoming = (
            self._incoming if self._incoming and self._incoming.transfer == transfer else None
        )
        try:
            if step == _OFFER and len(data) >= _SIZE.size:
                self.close()
                self._incoming = _Incoming(self._folder, transfer, data)
            elif step == _DATA and incoming:
                incoming.add(data)
                self.bytes_received += len(data)
            elif step == _END and incoming:
                self.last_stored = incoming.keep(data)
                self.close()
                self._say(f"received {self.last_stored} ({incoming.size:,} bytes)")
                self._verdicts.append(_HEAD.pack(_STORED, transfer) + data)
        except OSError as error:
            self.close()
            self._say(f"refused a file: {error}")
            reason = str(error)
            if isinstance(error, WriteFailure):  # The peer need not learn the folder's name.
                self.failure, reason = self.failure or error, error.reason
            self._verdicts.append(_HEAD.pack(_REFUSED, transfer) + os.fsencode(reason)[:200])

    def close(self) -> None:
        incoming, self._incoming = self._incoming, None
        if incoming:
            with suppress(OSError):  # On a full disk, closing fails as writing did.
                incoming.file.close()

    link_restarted = close


def safe_name(raw: bytes) -> str:
    """A name that stays in its folder, prints safely, and leaves room for a number."""
    name = os.fsdecode(raw.rpartition(b"/")[2][-250:])
    name = re.sub(r"[\x00-\x1f\x7f-\x9f]", "_", name)
    if name.startswith(PREFIX):  # It would be taken for a part file, and cleared.
        name = "_" + name[1:]
    return name if name.strip(".") else "unnamed"


def _digest(path: Path) -> bytes:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while piece := file.read(1 << 18):
            digest.update(piece)
    return digest.digest()

"""A journal: the points that one writer has finished, each added to the end of one file.

A writer makes its journal under a new name, and nobody else ever writes to it. So a process that was given up for
dead, and still runs, can spoil nothing.
"""

import os
import struct
import time
import zlib
from collections.abc import Iterator
from io import FileIO
from pathlib import Path
from secrets import token_hex
from typing import BinaryIO, NamedTuple

from hpc_mpi.storage.checkpoints import Damaged
from hpc_mpi.storage.files import storage_failure, sync_folder
from hpc_mpi.storage.migrations import FORMAT_VERSION, check_version

SUFFIX = ".journal"
# A sync takes up to some 10 ms on a shared file system, which is longer than a cheap point. So those share one.
SECONDS_BETWEEN_SYNCS = 0.5

_MAGIC = b"hpc_mpi\1"
# Magic, format version, fingerprint, the lengths of the record and of the functions, and their CRC-32.
_FRAME = struct.Struct("<8sIIQQII")
_FRAME_BYTES = _FRAME.size + 4  # with a CRC-32 of its own, which tells a torn end from a damaged length
_SEARCH_BYTES = 1 << 20


class Entry(NamedTuple):
    offset: int
    version: int
    fingerprint: int
    record: bytes
    functions: bytes


def new_name(suffix: str = SUFFIX) -> str:
    return token_hex(8) + suffix


class Journal:
    """The file is made with its first entry. After `append` that outlives the process, and after `sync` the node."""

    def __init__(self, path: Path, fingerprint: int) -> None:
        self.path, self._fingerprint, self._length = path, fingerprint, 0
        self._file: FileIO | None = None
        self._synced_at: float | None = None

    def append(self, record: bytes, functions: bytes = b"") -> int:
        """The offset of the entry. After a failure the journal has a torn end, and must take no more."""
        sizes = len(record), len(functions), zlib.crc32(record), zlib.crc32(functions)
        frame = _FRAME.pack(_MAGIC, FORMAT_VERSION, self._fingerprint, *sizes)
        rest, offset = memoryview(b"".join([frame, _checksum(frame), record, functions])), self._length
        try:
            self._file = self._file or FileIO(self.path, "x")
            while rest:
                rest, self._length = rest[(count := self._file.write(rest) or 0) :], self._length + count
        except OSError as error:
            raise storage_failure(self.path, error) from error
        return offset

    @property
    def is_sync_due(self) -> bool:
        return self._synced_at is None or time.monotonic() > self._synced_at + SECONDS_BETWEEN_SYNCS

    def sync(self) -> None:
        if self._file is None:
            return
        try:
            os.fsync(self._file.fileno())
        except OSError as error:
            raise storage_failure(self.path, error) from error
        if self._synced_at is None:  # its name is new
            sync_folder(self.path.parent)
        self._synced_at = time.monotonic()

    def close(self) -> None:
        if self._file is not None:
            self._file.close()


def _checksum(frame: bytes) -> bytes:
    return zlib.crc32(frame).to_bytes(4, "little")


def read_entry(file: BinaryIO, offset: int, with_functions: bool = True) -> Entry:
    """Raises EOFError if the file ends within it, and Damaged."""
    file.seek(offset)
    if len(frame := file.read(_FRAME_BYTES)) < _FRAME_BYTES:
        raise EOFError
    magic, version, fingerprint, *lengths, of_record, of_functions = _FRAME.unpack_from(frame)
    if magic != _MAGIC or frame[_FRAME.size :] != _checksum(frame[: _FRAME.size]):
        raise Damaged(file.name)
    if version > FORMAT_VERSION:
        check_version(version, Path(file.name))
    record, functions = file.read(lengths[0]), file.read(lengths[1] * with_functions)
    if len(record) + len(functions) < lengths[0] + lengths[1] * with_functions:
        raise EOFError
    if zlib.crc32(record) != of_record or (with_functions and zlib.crc32(functions) != of_functions):
        raise Damaged(file.name)
    return Entry(offset, version, fingerprint, record, functions)


def sound_entries(path: Path, damage: list[str]) -> Iterator[Entry]:
    """A torn end is no damage: its point was never reported as finished, or is just being written."""
    offset: int | None = 0
    note = f"A part of the journal {path} is damaged."
    with path.open("rb") as file:
        while offset is not None:
            try:
                entry = read_entry(file, offset)
            except EOFError:
                return
            except Damaged:
                damage += [note] * (note not in damage)
                offset = _next_magic(file, offset + 1)
            else:
                yield entry
                offset += _FRAME_BYTES + len(entry.record) + len(entry.functions)


def _next_magic(file: BinaryIO, start: int) -> int | None:
    while True:
        file.seek(start)
        if (place := (block := file.read(_SEARCH_BYTES + len(_MAGIC))).find(_MAGIC)) >= 0:
            return start + place
        if len(block) <= _SEARCH_BYTES:
            return None
        start += _SEARCH_BYTES

"""Keeping a full disk from HDF5, which cannot close a file after a failed write, and then crashes the process."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from pathlib import Path
from typing import Any

import h5py

from hpc_mpi.errors import cure_for_no_room


class GuardedFile(FileIO):
    """Its writes all seem to succeed. From the first failure on they go to memory, and `check` raises that failure."""

    def __init__(self, path: Path, mode: str) -> None:
        super().__init__(path, mode)
        self._failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def write(self, buffer: Any) -> int:
        start, content = self.tell(), memoryview(buffer).cast("B")
        try:
            while not self._failure and (done := self.tell() - start) < len(content):
                super().write(content[done:])
        except OSError as error:
            self._failure = error.with_traceback(None)  # whose frames would keep HDF5's buffer
        if self._failure:
            self._unwritten.append((start, bytes(content)))
            self.seek(start + len(content))
        return len(content)

    def readinto(self, buffer: Any) -> int:
        """Zeros past the end, as HDF5 expects."""
        start, content = self.tell(), memoryview(buffer).cast("B")
        done = 0
        while done < len(content) and (count := super().readinto(content[done:])):
            done += count
        content[done:] = bytes(len(content) - done)
        for place, piece in self._unwritten:
            first, last = max(start, place), min(start + len(content), place + len(piece))
            if first < last:
                content[first - start : last - start] = piece[first - place : last - place]
        return len(content)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
            return size or 0


@contextmanager
def writing_hdf5(path: Path, mode: str) -> Iterator[tuple[Any, GuardedFile]]:
    """For one process, with the mode "w" or "r+". A failed write raises its OSError once the file is closed."""
    with GuardedFile(path, "w+" if mode == "w" else mode) as guard:
        with h5py.File(guard, mode) as file:
            yield file, guard
        guard.check()


def reserve_room(path: Path) -> None:
    """Fill the holes of a file before MPI-IO writes to them, since that cannot be guarded."""
    if not hasattr(os, "posix_fallocate"):  # macOS
        return
    with path.open("r+b") as file:
        try:
            os.posix_fallocate(file.fileno(), 0, path.stat().st_size)
        except OSError as error:
            if cure_for_no_room(error):  # else the file system cannot reserve
                raise

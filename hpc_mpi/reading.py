"""Opening a stored sweep of any kind, whole or in pieces. It needs no MPI.

A run that ends meanwhile moves the points to a new file. The reading then finds them there.
"""

import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.catalogue import load_plugins
from hpc_mpi.errors import InputError, ResultWarning
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.results.result import SweepResult
from hpc_mpi.storage.index import Displaced, SweepIndex
from hpc_mpi.storage.pieces import Pieces, whole_sweep
from hpc_mpi.storage.saved import SavedSweep
from hpc_mpi.storage.survey import existing_index

T = TypeVar("T")

ATTEMPTS = 5


def read_index(path: Path, verify: bool = False) -> SweepIndex:
    load_plugins()
    return existing_index(path, verify)


def read_sweep(path: Path) -> SavedSweep:
    index = read_index(path)
    return whole_sweep(index, kind_of(index.header.job))


def read_result(path: Path, process: int | str | None = None) -> SweepResult:
    return _undisturbed(path, lambda _: _result(read_sweep(path), process))


class ResultInPieces:
    """A result for each piece of the sweep as it was when this was made, by rising energy. There is at least one."""

    def __init__(self, path: Path, process: int | str | None = None) -> None:
        self._path, self._process = path, process
        self._identity = _undisturbed(path, self._open)

    def _open(self, _: bool) -> tuple[int, int] | None:
        index = read_index(self._path)
        self.job, self._entries, self._slices = index.header.job, index.entries, index.slices()
        self._pieces = Pieces(index, kind_of(self.job))
        return _identity(self._path)

    @property
    def energies(self) -> Array:
        return self._entries["energy"]

    def __iter__(self) -> Iterator[SweepResult]:
        for rows in self._slices or [slice(0, 0)]:
            yield _result(_undisturbed(self._path, partial(self._read, rows)), self._process)

    def _read(self, rows: slice, has_failed: bool) -> SavedSweep:
        if has_failed or _identity(self._path) != self._identity:
            self._identity, index = _identity(self._path), read_index(self._path)
            kept = np.isin(index.entries["energy"], self.energies, assume_unique=True)
            if index.header.fingerprint != self._pieces.header.fingerprint or kept.sum() < len(self._entries):
                raise InputError(f"{self._path} was started over or damaged while it was read. Try again.")
            self._entries = index.entries[kept]
            self._pieces.follow(index.part(kept))
        return self._pieces.saved(self._entries[rows])


def _result(saved: SavedSweep, process: int | str | None) -> SweepResult:
    result = kind_of(saved.header.job).result(saved)
    return result if process is None else result._of_process(process)


def _undisturbed(path: Path, read: Callable[[bool], T]) -> T:
    """`read` is tried until the result has stayed the same throughout. It is told whether it has failed before."""
    for attempt in range(ATTEMPTS):
        before = _identity(path)
        try:
            found = read(attempt > 0)
        except (FileNotFoundError, Displaced):
            continue
        except InputError:
            if _identity(path) == before:
                raise
            continue
        if _identity(path) == before:
            return found
    raise InputError(f"{path} kept changing while it was read. Try again.")


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def open_result(path: str | os.PathLike[str]) -> Any:
    """The main process of a finished, stopped or running sweep, as it is now. The file is not needed afterwards.

    It is a `Result` for cross sections. The other kinds of run have classes of their own.
    """
    result = read_result(Path(os.path.expanduser(path)))
    for shortfall in result._shortfalls():
        warnings.warn(shortfall, ResultWarning, 2)
    return result

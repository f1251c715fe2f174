"""Opening a stored sweep of any kind. It needs no MPI."""

import os
import warnings
from pathlib import Path
from typing import Any

from hpc_mpi.catalogue import load_plugins
from hpc_mpi.errors import InputError, ResultWarning
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.results.result import SweepResult
from hpc_mpi.storage.saved import SavedSweep, existing_sweep
from hpc_mpi.sweep.output import refreshed

ATTEMPTS = 5


def read_sweep(path: Path, verify: bool = False) -> SavedSweep:
    load_plugins()
    return existing_sweep(path, verify)


def read_result(path: Path, process: int | str | None = None) -> SweepResult:
    """A run that ends meanwhile moves the channel functions to a new file. Then the reading starts again."""
    for _ in range(ATTEMPTS):
        before = _identity(path)
        try:
            saved = read_sweep(path)
            kind = kind_of(saved.header.job)
            result = kind.result(saved if saved.tables is not None else refreshed(kind, saved, saved.header))
        except FileNotFoundError:
            continue
        except InputError:
            if _identity(path) == before:
                raise
            continue
        if _identity(path) == before:
            return result if process is None else result._of_process(process)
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

"""Opening a stored sweep of any kind. It needs no MPI."""

import os
import warnings
from pathlib import Path
from typing import Any

from hpc_mpi.errors import InputError, ResultWarning
from hpc_mpi.kinds import kind_of
from hpc_mpi.result import Result
from hpc_mpi.storage.saved import existing_sweep
from hpc_mpi.sweep.output import refreshed

ATTEMPTS = 5


def read_result(path: Path) -> "Result | Any":
    """A run that ends meanwhile moves the channel functions to a new file. Then the reading starts again."""
    for _ in range(ATTEMPTS):
        before = _identity(path)
        try:
            saved = existing_sweep(path)
            kind = kind_of(saved.header.job)
            result = kind.result(saved if saved.tables is not None else refreshed(kind, saved, saved.header))
        except FileNotFoundError:
            continue
        except InputError:
            if _identity(path) == before:
                raise
            continue
        if _identity(path) == before:
            return result
    raise InputError(f"{path} kept changing while it was read. Try again.")


def chosen_process(result: "Result | Any", which: int | str | None) -> "Result | Any":
    if which is not None and not hasattr(result, "process"):
        raise InputError(
            f"A {result.job.kind} result has no processes to choose from. Leave out --photons and --process."
        )
    return result if which is None else result.process(which)


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


def open_result(path: str | os.PathLike[str]) -> "Result | Any":
    """The main process of a finished, stopped or running sweep, as it is now. The file is not needed afterwards."""
    result = read_result(Path(os.path.expanduser(path)))
    for shortfall in result._shortfalls():
        warnings.warn(shortfall, ResultWarning, 2)
    return result

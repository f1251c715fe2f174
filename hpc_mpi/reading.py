"""Opening a stored sweep of any kind. It needs no MPI."""

import os
import warnings
from pathlib import Path

from hpc_mpi.errors import ResultWarning
from hpc_mpi.kinds import kind_of
from hpc_mpi.result import Result
from hpc_mpi.storage.saved import existing_sweep
from hpc_mpi.sweep.output import refreshed


def read_result(path: Path) -> Result:
    saved = existing_sweep(path)
    kind = kind_of(saved.header.job)
    return kind.result(saved if saved.tables is not None else refreshed(kind, saved, saved.header))


def open_result(path: str | os.PathLike[str]) -> Result:
    """The main process of a finished, stopped or running sweep."""
    result = read_result(Path(path))
    for shortfall in result._shortfalls():
        warnings.warn(shortfall, ResultWarning, 2)
    return result

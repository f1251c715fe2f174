"""Which libraries compute: the stack of MPI, PETSc and SLEPc where it is installed, and otherwise SciPy alone."""

import os
import signal
from functools import cache
from importlib.util import find_spec

from hpc_mpi.errors import InputError
from hpc_mpi.launcher import launched_rank, launched_size

STACK_CURE = "On Debian run `make setup`; for other systems see docs/clusters.md."
WINDOWS_CURE = (
    "Computing takes WSL on Windows: run `wsl --install`, and install hpc_mpi in the Linux that it brings. "
    "Without it you can read, export and plot results."
)


def can_compute() -> bool:
    """Not on Windows, which lacks the signals, the locks and the inherited sockets of a run."""
    return hasattr(signal, "SIGUSR1")


def refuse_windows() -> None:
    if not can_compute():
        raise InputError(WINDOWS_CURE)


@cache
def is_embedded() -> bool:
    """Never on several ranks, which would not know of each other. One alone may be a shell, as of `srun --pty`."""
    if launched_size()[1] > 1 or launched_rank() > 0:
        return False
    if (asked := os.environ.get("HPC_MPI_BACKEND", "").lower()) not in ("", "embedded", "petsc"):
        raise InputError(f'HPC_MPI_BACKEND is "{asked}": set it to embedded or petsc, or unset it.')
    return asked == "embedded" if asked else not all(map(_is_installed, ("mpi4py", "petsc4py")))


def _is_installed(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except ValueError:  # it is imported already, and does not say from where
        return True

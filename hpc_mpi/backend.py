"""Which libraries compute: the stack of MPI, PETSc and SLEPc where it is installed, and otherwise SciPy alone."""

import os
from functools import cache
from importlib.util import find_spec

from hpc_mpi.errors import InputError
from hpc_mpi.launcher import launched_size

STACK_CURE = "On Debian run `make setup`; for other systems see docs/clusters.md."


@cache
def is_embedded() -> bool:
    """Under a launcher it never is: the ranks would not know of each other, and the stack's absence is reported."""
    variable, size = launched_size()
    if size > 1 or (variable and not variable.startswith("SLURM")):
        return False
    if (asked := os.environ.get("HPC_MPI_BACKEND", "").lower()) not in ("", "embedded", "petsc"):
        raise InputError(f'HPC_MPI_BACKEND is "{asked}": set it to embedded or petsc, or unset it.')
    return asked == "embedded" if asked else not all(map(_is_installed, ("mpi4py", "petsc4py")))


def _is_installed(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except ValueError:  # it is imported already, and does not say from where
        return True

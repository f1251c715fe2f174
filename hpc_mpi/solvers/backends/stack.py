"""Starting PETSc and SLEPc, and whether their builds will do, and what to say when they fail."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hpc_mpi.errors import InputError, SolverError
from hpc_mpi.launcher import borrowed_environment
from hpc_mpi.stop_signals import keeping_handlers

# PETSc's own handler would turn a polite SIGTERM into an abort. The command line is not PETSc's to read.
ARGUMENTS = ["hpc-mpi", "-no_signal_handler"]
_CURE = (
    "On Debian run `make setup`; with conda-forge install 'petsc=*=complex*'; with Spack, petsc+complex+mumps. "
    "See docs/clusters.md."
)


def start_petsc(comm: Any) -> dict[str, str]:
    """Initialize PETSc on `comm` unless it is running, and return the versions. Raises InputError."""
    try:
        with borrowed_environment(), keeping_handlers():
            import petsc4py

            petsc4py.init(ARGUMENTS, comm=comm)
        from petsc4py import PETSc
    except ImportError as error:
        raise InputError(f"petsc4py cannot be imported ({error}). {_CURE}") from None
    except RuntimeError as error:
        raise InputError(f"PETSc cannot start. {_explanation(error)}") from None
    if np.dtype(PETSc.ScalarType) != np.complex128:
        raise InputError(
            f"This PETSc has {np.dtype(PETSc.ScalarType)} scalars, and complex scaling needs complex128: "
            f"a build with --with-scalar-type=complex. {_CURE}"
        )
    if not PETSc.Sys.hasExternalPackage("mumps"):
        raise InputError(f"This PETSc was built without MUMPS: it needs --download-mumps. {_CURE}")
    try:
        from slepc4py import SLEPc
    except ImportError as error:
        raise InputError(
            f"slepc4py cannot be imported ({error}). It must be built on the same PETSc. {_CURE}"
        ) from None
    libraries = {"PETSc": PETSc.Sys.getVersion(), "SLEPc": SLEPc.Sys.getVersion()}
    return {name: ".".join(map(str, version)) for name, version in libraries.items()}


@contextmanager
def explaining_solver_failure() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        if type(error) is RuntimeError or hasattr(error, "ierr"):  # a solver's own, or PETSc's
            raise SolverError(_explanation(error)) from error
        raise


def _explanation(error: RuntimeError) -> str:
    """PETSc's errors list its call stack, and then the cause."""
    cause = ": ".join(line.split("] ", 1)[-1] for line in str(error).splitlines() if "() at " not in line)
    options = os.environ.get("PETSC_OPTIONS")
    cure = f'Correct or unset PETSC_OPTIONS="{options}"' if options else "Try another solver.method or a smaller basis"
    return f"{'PETSc gave ' * hasattr(error, 'ierr')}{cause.rstrip('.')}. {cure}."

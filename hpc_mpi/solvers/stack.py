"""Starting PETSc and SLEPc, and whether their builds will do."""

from typing import Any

import numpy as np

from hpc_mpi.errors import InputError

# PETSc's own handler would turn a polite SIGTERM into an abort. The command line is not PETSc's to read.
ARGUMENTS = ["hpc-mpi", "-no_signal_handler"]
_CURE = (
    "On Debian run `make setup`; with conda-forge install 'petsc=*=complex*'; with Spack, petsc+complex+mumps. "
    "See docs/clusters.md."
)


def start_petsc(comm: Any) -> dict[str, str]:
    """Initialize PETSc on `comm` unless it is running, and return the versions. Raises InputError."""
    try:
        import petsc4py

        petsc4py.init(ARGUMENTS, comm=comm)
        from petsc4py import PETSc
    except ImportError as error:
        raise InputError(f"petsc4py cannot be imported ({error}). {_CURE}") from None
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

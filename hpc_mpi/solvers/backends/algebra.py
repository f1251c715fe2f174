"""GMRES cycles and eigenvectors, from PETSc and SLEPc or else from SciPy."""

from typing import Any

from hpc_mpi.backend import is_embedded


def algebra() -> Any:
    """The module `petsc` or `embedded`. PETSc starts when it is imported, which reading a result must not do."""
    if is_embedded():
        from hpc_mpi.solvers.backends import embedded

        return embedded
    from hpc_mpi.solvers.backends import petsc

    return petsc

"""GMRES cycles and eigenvectors, from PETSc and SLEPc or else from the embedded back end."""

from typing import TYPE_CHECKING

from hpc_mpi.backend import is_embedded

if TYPE_CHECKING or is_embedded():
    from hpc_mpi.solvers.embedded import Cycles, dominant_eigenvectors, nearest_eigenvectors
else:
    from hpc_mpi.solvers.petsc import Cycles, dominant_eigenvectors, nearest_eigenvectors

__all__ = ["Cycles", "dominant_eigenvectors", "nearest_eigenvectors"]

"""One MUMPS factorization LDLᵀ of H − E S, spread over the ranks of a group. Every method is collective."""

from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.operators import Operators
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.solvers.backends.matrices import assemble
from hpc_mpi.solvers.backends.petsc import PETSc, destroying

SHORT_OF_WORKSPACE = (-8, -9, -11, -12, -14, -15, -17, -20)
WORKSPACE_OPTION = "mumps_mat_mumps_icntl_14"
WORKSPACE_PERCENTS = (50, 100, 200, 400)
_MEANINGS = {
    -10: "the matrix is singular",
    -13: "out of memory, so ask for more",
    -19: "ICNTL(23) allows too little memory, so raise it",
}


class Factorization:
    def __init__(self, operators: Operators, comm: Any) -> None:
        self._operators, self._comm = operators, comm
        self._matrices: list[Any] = []
        self._factors: Any = None
        self._shift: complex = 0
        self.symmetry: Symmetry | None = None

    def load(self, symmetry: Symmetry) -> None:
        """Assemble a block, in place of the one before."""
        self.release()
        block = self._operators.block(symmetry)
        self._matrices = [assemble(block, name, self._comm) for name in ("hamiltonian", "overlap")]
        self.symmetry, self._shift = symmetry, 0

    def factorize(self, energy: complex) -> str:
        """Returns what went wrong, or nothing. Only the values change, so MUMPS keeps its analysis."""
        matrix, overlap = self._matrices
        matrix.axpy(self._shift - energy, overlap, PETSc.Mat.Structure.SUBSET_NONZERO_PATTERN)
        self._shift = energy
        options = PETSc.Options()
        error, asked = self._try(), options.getInt(WORKSPACE_OPTION, 20)
        for percent in WORKSPACE_PERCENTS:
            if error in SHORT_OF_WORKSPACE and percent > asked:
                options[WORKSPACE_OPTION] = percent
                error = self._try()
        meaning = _MEANINGS.get(error, "short of workspace" if error in SHORT_OF_WORKSPACE else "see its manual")
        return f"MUMPS failed with INFOG(1) = {error}: {meaning}" if error else ""

    def _try(self) -> int:
        if self._factors is None:
            self._factors = PETSc.PC().create(self._comm)
            self._factors.setOptionsPrefix("mumps_")
            self._factors.setType("cholesky")
            self._factors.setFactorSolverType("mumps")
        self._factors.setOperators(self._matrices[0])
        self._factors.setUp()
        with destroying(self._factors.getFactorMatrix()) as (factor,):
            error = min(0, int(factor.getMumpsInfog(1)))
        if error:  # MUMPS does not recover in place
            self._drop_factors()
        return error

    def solve(self, source: Array | None) -> Array | None:
        """(E S − H)⁻¹ source, given and returned on the group's first rank."""
        with destroying(*self._matrices[0].createVecs()) as (solution, right):
            pieces = None if source is None else np.split(source, right.getOwnershipRanges()[1:-1])
            right.array_w[:] = self._comm.scatter(pieces)
            self._factors.apply(right, solution)
            pieces = self._comm.gather(-solution.array_r)
        return None if pieces is None else np.concatenate(pieces)

    def _drop_factors(self) -> None:
        if self._factors is not None:
            self._factors.destroy()
        self._factors = None

    def release(self) -> None:
        self._drop_factors()
        for matrix in self._matrices:
            matrix.destroy()
        self._matrices, self.symmetry = [], None

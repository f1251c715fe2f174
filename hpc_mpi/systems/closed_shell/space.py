"""The vectors of one symmetry.

A vector is [X or Y, spline, wave], flattened. That of L = 0 has one more entry at its end: the amplitude
of the ground state itself.
"""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import band_to_dense
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.systems.closed_shell.shells import hole_waves
from hpc_mpi.systems.closed_shell.terms import Core


class Space:
    def __init__(self, core: Core, symmetry: Symmetry) -> None:
        self.symmetry, self.waves = symmetry, hole_waves(core.thresholds, *symmetry)
        self.shape = (2, core.splines.size, len(self.waves))
        self.has_ground = symmetry.L == 0
        self.size = int(np.prod(self.shape)) + self.has_ground
        self.core, overlap = core.grid.size, band_to_dense(core.splines.overlap[: core.grid.size]).real
        self.core_overlap = np.kron(overlap, np.eye(len(self.waves)))
        # C, the occupied orbitals that have the l of each wave, as [spline and wave, orbital]; and S C.
        places = np.eye(len(self.waves))[:, :, None]
        self.occupied = np.hstack(
            [np.kron(core.orbitals.of_momentum(l), place) for (_, _, l), place in zip(self.waves, places, strict=True)]
        )
        self.dual = self.core_overlap @ self.occupied

    def functions(self, vector: Array) -> Array:
        """A view of X and Y."""
        return vector[: self.size - self.has_ground].reshape(self.shape)

    def vector(self, functions: Array, ground: complex = 0) -> Array:
        return np.append(functions, ground) if self.has_ground else functions.ravel()

    def in_core(self, functions: Array) -> Array:
        """[2, spline and wave]."""
        return functions[:, : self.core].reshape(2, -1)

    def allowed(self, functions: Array, transposed: bool = False) -> Array:
        """A source less its part in the full shells, (1 − S C Cᵀ) functions. Transposed, the same of a state."""
        left, right = (self.occupied, self.dual) if transposed else (self.dual, self.occupied)
        allowed = np.array(functions, complex)
        allowed[:, : self.core] -= (self.in_core(functions) @ right @ left.T).reshape(2, self.core, -1)
        return allowed

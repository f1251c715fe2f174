"""Hydrogen and its ions: each block is one banded radial equation."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines, band_to_sparse
from hpc_mpi.basis.system import CoreOrbitals, Operator, Rows, radial_dipole, radial_dipole_weights
from hpc_mpi.physics.angular import dipole_coupling
from hpc_mpi.physics.atom import Atom, Symmetry
from hpc_mpi.physics.channels import Wave


class RadialBlock:
    def __init__(self, splines: Splines, atom: Atom, l: int) -> None:
        self.size, self._reach = splines.size, splines.reach
        self._bands = {"hamiltonian": splines.hamiltonian(atom, l), "overlap": splines.overlap}
        self.matrices = {name: band_to_sparse(band) for name, band in self._bands.items()}

    def apply(self, energy: float, vector: Array) -> Array:
        return energy * self.overlap(vector) - self.matrices["hamiltonian"] @ vector

    apply_roughly = apply

    def overlap(self, vector: Array) -> Array:
        return self.matrices["overlap"] @ vector

    def preconditioner(self, energy: complex) -> Operator:
        """The exact inverse, by banded LU."""
        reach = self._reach
        storage = np.zeros((self.size, 3 * reach + 1), complex)
        storage[:, reach:] = energy * self._bands["overlap"] - self._bands["hamiltonian"]
        factors, pivots, _ = lapack.zgbtrf(storage.T, reach, reach, overwrite_ab=True)
        return lambda vector: lapack.zgbtrs(factors, reach, reach, vector, pivots)[0]

    def row_lengths(self, matrix: str, start: int, stop: int, end_column: int) -> Array:
        rows = np.arange(start, stop)
        return np.minimum(rows + self._reach + 1, end_column) - rows

    def rows(self, matrix: str, start: int, stop: int) -> Iterator[Rows]:
        upper = sparse.triu(self.matrices[matrix], format="csr")[start:stop]
        yield Rows(np.diff(upper.indptr), upper.indices, upper.data)

    def project(self, vector: Array, waves: list[Wave], orbitals: CoreOrbitals) -> Array:
        return vector[None]

    def transposed_projection(self, functions: Array, waves: list[Wave], orbitals: CoreOrbitals) -> Array:
        return functions[0]


class OneElectron:
    def __init__(self, atom: Atom, splines: Splines) -> None:
        self.atom, self.splines = atom, splines
        self._blocks: dict[int, RadialBlock] = {}
        self._dipoles: dict[tuple[str, int, int], sparse.csr_matrix] = {}

    def block(self, symmetry: Symmetry) -> RadialBlock:
        if symmetry.L not in self._blocks:
            self._blocks[symmetry.L] = RadialBlock(self.splines, self.atom, symmetry.L)
        return self._blocks[symmetry.L]

    def dipole(self, gauge: str, source: Symmetry, target: Symmetry, vector: Array) -> Array:
        return self.dipole_matrix(gauge, source.L, target.L) @ vector

    def transposed_dipole(self, gauge: str, source: Symmetry, target: Symmetry, vector: Array) -> Array:
        return vector @ self.dipole_matrix(gauge, source.L, target.L)

    def dipole_matrix(self, gauge: str, l: int, new_l: int) -> sparse.csr_matrix:
        if (gauge, l, new_l) not in self._dipoles:
            band = np.tensordot(radial_dipole_weights(gauge, new_l, l), radial_dipole(self.splines, gauge), 1)
            angular = dipole_coupling((0, new_l), new_l, (0, l), l, electron=1)
            self._dipoles[gauge, l, new_l] = band_to_sparse(angular * band)
        return self._dipoles[gauge, l, new_l]

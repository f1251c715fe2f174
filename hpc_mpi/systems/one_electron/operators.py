"""The operators of one electron: each block is one banded radial equation."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import sparse

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.radial import RadialBlock, RadialTerm, radial_dipole, radial_dipole_weights
from hpc_mpi.basis.splines import Splines, band_to_sparse
from hpc_mpi.kernels.band import Band
from hpc_mpi.physics.angular import dipole_coupling
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.systems.one_electron.atom import OneElectronAtom


class RadialOperators:
    def __init__(self, atom: Atom, splines: Splines, terms: Sequence[RadialTerm]) -> None:
        self.atom, self.splines, self._terms = atom, splines, terms
        self._blocks: dict[int, RadialBlock] = {}
        self._dipole_band, self.dipole_matrix = cache(self._new_dipole_band), cache(self._new_dipole_matrix)

    def block(self, symmetry: Symmetry) -> RadialBlock:
        if symmetry.L not in self._blocks:
            self._blocks[symmetry.L] = RadialBlock(self.splines, self._terms, symmetry.L)
        return self._blocks[symmetry.L]

    def dipole(self, gauge: str, source: Symmetry, target: Symmetry, vector: Array) -> Array:
        return self._dipole_band(gauge, source.L, target.L) @ vector

    def transposed_dipole(self, gauge: str, source: Symmetry, target: Symmetry, vector: Array) -> Array:
        return np.asarray(vector @ self.dipole_matrix(gauge, source.L, target.L))

    def _new_dipole_matrix(self, gauge: str, l: int, new_l: int) -> sparse.csr_matrix:
        return band_to_sparse(self._dipole_band(gauge, l, new_l).entries)

    def _new_dipole_band(self, gauge: str, l: int, new_l: int) -> Band:
        band = np.tensordot(radial_dipole_weights(gauge, new_l, l), radial_dipole(self.splines, gauge), 1)
        if isinstance(self.atom, OneElectronAtom) and self.atom.core_polarizability:
            band = band - self.splines.band(self.atom.induced_dipole(self.splines.quadrature[0]))
        return Band(dipole_coupling((0, new_l), new_l, (0, l), l, electron=1) * band)

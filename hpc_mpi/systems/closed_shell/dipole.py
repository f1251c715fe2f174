"""The reduced dipole operator between two symmetries, without the factor ⟨L M; 1 q | L′ M′⟩.

On the ground state it makes an electron and a hole. On an excitation it is the dipole of the electron less that
of the hole. It never leads back to the ground state.
"""

from math import sqrt

import numpy as np
from scipy import sparse

from hpc_mpi.arrays import Array
from hpc_mpi.basis.radial import radial_dipole, radial_dipole_weights
from hpc_mpi.basis.splines import band_to_sparse
from hpc_mpi.chain.mixed_gauge import electron_coupling
from hpc_mpi.physics.angular import dipole_coupling
from hpc_mpi.physics.channels import Wave
from hpc_mpi.systems.closed_shell.shells import capacity
from hpc_mpi.systems.closed_shell.space import Space
from hpc_mpi.systems.closed_shell.terms import Core


class Dipole:
    """A sum of radial matrices, each times a matrix [target wave, source wave]."""

    def __init__(self, core: Core, gauge: str, source: Space, target: Space) -> None:
        self._core, self._gauge, self._source, self._target = core, gauge, source, target
        self._radial = [band_to_sparse(band) for band in radial_dipole(core.splines, gauge)]
        # The hole, and all of Y, feel the transpose of the operator. That of r is r, and that of ∇ is −∇.
        transposition = -1 if gauge == "velocity" else 1
        self._signs = np.array([1, transposition])[:, None, None]
        angular = electron_coupling(target.waves, target.symmetry.L, source.waves, source.symmetry.L)
        weights = [[radial_dipole_weights(gauge, new[2], old[2]) for old in source.waves] for new in target.waves]
        of_hole = np.array([[self._of_hole(new, old) for old in source.waves] for new in target.waves])
        self._terms: list[tuple[sparse.csr_matrix, Array]] = [
            *zip(self._radial, angular * np.moveaxis(np.array(weights), -1, 0), strict=True),
            (band_to_sparse(core.splines.overlap), -transposition * of_hole),
        ]
        self._of_ground = np.array([self._excitation(wave) for wave in target.waves]).T if source.has_ground else None

    def __call__(self, vector: Array) -> Array:
        halves = self._source.functions(vector)
        image = np.array([sum(radial @ half @ angular.T for radial, angular in self._terms) for half in halves])
        if self._of_ground is not None:
            image = image + vector[-1] * self._of_ground
        return self._target.vector(self._target.allowed(self._signs * image))

    def transposed(self, vector: Array) -> Array:
        halves = self._signs * self._target.allowed(self._target.functions(vector), transposed=True)
        image = np.array([sum(radial.T @ half @ angular for radial, angular in self._terms) for half in halves])
        return self._source.vector(image, 0 if self._of_ground is None else (halves * self._of_ground).sum())

    def _on_orbital(self, new_l: int, n: int, l: int) -> Array:
        """The radial operator times φ_nl, integrated with each spline."""
        orbital = self._core.orbitals.coefficients[n, l]
        orbital = np.pad(orbital, (0, self._core.splines.size - len(orbital)))
        return np.dot(radial_dipole_weights(self._gauge, new_l, l), [radial @ orbital for radial in self._radial])

    def _of_hole(self, new: Wave, old: Wave) -> float:
        angular = dipole_coupling(new[1:], self._target.symmetry.L, old[1:], self._source.symmetry.L, 0)
        if not angular:
            return 0.0
        orbital = self._core.orbitals.coefficients[new[:2]]
        return angular * float(orbital @ self._on_orbital(new[1], *old[:2])[: len(orbital)].real)

    def _excitation(self, wave: Wave) -> Array:
        """A full shell is Σ_m φ_m* φ_m for both spins: a hole and an electron in one orbital, coupled to L = 0."""
        n, l_hole, l = wave
        angular = (-1) ** l_hole * sqrt(capacity((n, l_hole))) * dipole_coupling((l_hole, l), 1, (l_hole, l_hole), 0, 1)
        return angular * self._on_orbital(l, n, l_hole)

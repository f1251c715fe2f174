"""The screened preconditioner of the two-electron blocks.

The inner electron is put in orbitals of the bare nucleus. For each orbital a, what remains is the banded
equation (E − ε_a − h − V_a) y = r of the outer electron, with V_a the orbital's monopole potential.
It is solved in single precision, for all orbitals and pairs side by side.
"""

import numpy as np
from scipy import linalg

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.operators import Operator
from hpc_mpi.basis.radial import radial_hamiltonian, radial_terms
from hpc_mpi.basis.splines import Splines, band_to_sparse
from hpc_mpi.kernels.side_by_side import SideBySide
from hpc_mpi.systems.two_electron.pair_space import PairSpace

# Complex-scaled orbitals are nearly parallel: their condition number is one over the reflection from the
# contour, up to 1e10. A weak obstacle at R0 reflects just enough to cure that, and costs few iterations.
OBSTACLE_STRENGTH = 0.02


class ScreenedOrbitals:
    """For each l: the orbitals [spline, a], and the lower band of ε_a S + V_a as [spline, offset, a]."""

    def __init__(self, splines: Splines, atom: Atom) -> None:
        self.splines = splines
        self.hamiltonian = radial_hamiltonian(splines, radial_terms(atom))
        self.vectors, self.potentials = zip(*map(self._solve, range(splines.basis.l_max + 1)), strict=True)

    def _solve(self, l: int) -> tuple[Array, Array]:
        splines, basis = self.splines, self.splines.basis
        S = band_to_sparse(splines.overlap[: basis.inner_splines]).toarray()
        h = band_to_sparse((self.hamiltonian + l * (l + 1) * splines.centrifugal)[: len(S)]).toarray()
        if S.imag.any():
            at_r0 = splines.sample(np.array([basis.r0]))[0].toarray()[0, : len(S)]
            h += OBSTACLE_STRENGTH / basis.spacing * np.outer(at_r0, at_r0)
            energies, vectors = linalg.eig(np.linalg.solve(S, h))
            vectors /= np.sqrt((vectors * (S @ vectors)).sum(axis=0))
        else:
            energies, vectors = linalg.eigh(h.real, S.real)

        z, weights, values, _ = splines.quadrature
        padded = np.pad(vectors, [(1, splines.size + 1 - len(S)), (0, 0)])
        orbitals = values @ padded[np.arange(len(z))[:, None] + np.arange(splines.order)]
        charges = abs(orbitals**2 * weights[..., None]).reshape(z.size, -1)
        charges /= charges.sum(axis=0)
        inside = (np.cumsum(charges, axis=0) - charges / 2) / z.reshape(-1, 1)
        outside = charges / z.reshape(-1, 1)
        potential = energies + inside + np.cumsum(outside[::-1], axis=0)[::-1] - outside / 2
        bands = [splines.band(column.reshape(z.shape))[:, : splines.order] for column in potential.T]
        return vectors.astype(np.complex64), np.stack(bands, axis=-1).astype(np.complex64)


class ScreenedPreconditioner:
    def __init__(self, orbitals: ScreenedOrbitals, space: PairSpace) -> None:
        self._orbitals, self._space, self._reach = orbitals, space, orbitals.splines.reach
        self._to_orbitals = np.array([orbitals.vectors[l] for l, _ in space.pairs])
        self._to_splines = self._to_orbitals.swapaxes(1, 2).copy()
        self._gather = space.index[:, : space.inner].swapaxes(1, 2).copy()
        self._weight = space.weight[:, : space.inner].swapaxes(1, 2).astype(np.complex64, order="C")
        j, i, p = np.nonzero(space.stored)
        self._scatter = np.ravel_multi_index((j, p, i), self._gather.shape)
        self._scale = (1 / space.weight[space.stored]).astype(np.complex64)

    def at(self, energy: complex) -> Operator:
        outer_electron, state = self._factorize(energy), np.empty(self._gather.shape, np.complex64)
        by_pair = outer_electron.values.reshape(state.shape).swapaxes(0, 1)

        def apply(vector: Array) -> Array:
            np.take(vector.astype(np.complex64), self._gather, out=state, mode="clip")
            np.multiply(state, self._weight, out=state)
            np.matmul(state.swapaxes(0, 1), self._to_orbitals, out=by_pair)
            outer_electron.solve()
            np.matmul(by_pair, self._to_splines, out=state.swapaxes(0, 1))
            return (np.take(state, self._scatter, mode="clip") * self._scale).astype(complex)

        return apply

    def _factorize(self, energy: complex) -> SideBySide:
        """It eliminates from the absorbing end inward, which keeps the pivots of open channels away from zero."""
        splines, reach, (outer, pairs, inner) = self._orbitals.splines, self._reach, self._gather.shape
        bands = np.empty((outer, reach + 1, pairs, inner), np.complex64)
        free = energy * splines.overlap - self._orbitals.hamiltonian
        for p, (l_inner, l) in enumerate(self._space.pairs):
            band = (free - l * (l + 1) * splines.centrifugal)[:, : reach + 1, None].astype(np.complex64)
            np.subtract(band, self._orbitals.potentials[l_inner], out=bands[:, :, p])
        return SideBySide(bands.reshape(outer, reach + 1, -1))

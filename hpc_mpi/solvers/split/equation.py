"""(E S − H) x = b in a split space: a banded LU outside, and a small dense Schur complement inside."""

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import lapack

from hpc_mpi.arrays import Array
from hpc_mpi.solvers.split.projection import Projection
from hpc_mpi.solvers.split.space import INNER_PROBES, OUTER_PROBES, State


class SplitEquation:
    """At one energy. It stays valid while the inside grows.

    The outer unknowns are numbered from the far end, so that the border feels only the last rows of the factors.
    """

    def __init__(self, overlap: Projection, hamiltonian: Projection, energy: float) -> None:
        self._overlap, self._hamiltonian, self.energy = overlap, hamiltonian, energy
        overlap.update()
        hamiltonian.update()
        rows, _, width = overlap.bands.shape
        count, reach = overlap.between.shape[2], width // 2
        self._band = band = (reach + 1) * count - 1
        between = np.concatenate([energy * overlap.between, -hamiltonian.between])[:, OUTER_PROBES:]
        radial = np.concatenate([overlap.bands, hamiltonian.bands], axis=1)[::-1, :, ::-1].swapaxes(1, 2)
        blocks = radial.reshape(rows * width, -1) @ between.reshape(len(between), -1)
        # The matrix is symmetric, so its rows may stand for LAPACK's columns.
        storage = np.zeros((rows * count, 3 * band + 1), complex)
        column, item = storage.strides
        places = as_strided(
            storage[0, 2 * band - reach * count :],
            (rows, width, count, count),
            (count * column, count * item, column - item, item),
        )
        places[...] = blocks.reshape(places.shape)
        places[:reach][np.add.outer(range(reach), range(width)) < reach] = 0
        self._factors, self._pivots, _ = lapack.zgbtrf(storage.T, band, band, overwrite_ab=True)

        last = min(reach * count + band, rows * count)
        unit = np.eye(last, dtype=complex)[:, -reach * count :]
        pivots = self._pivots[-last:] - (rows * count - last)
        corner = lapack.zgbtrs(self._factors[:, -last:], band, band, unit, pivots)[0][-reach * count :]
        self._corner = corner.reshape(reach, count, reach, count)[::-1, :, ::-1].reshape(corner.shape)
        self._reach = reach

    def __call__(self, state: State) -> State:
        weighted, acted_on = self._overlap(state), self._hamiltonian(state)
        return State(*(self.energy * s - h for s, h in zip(weighted, acted_on, strict=True)))

    def solve(self, source: State) -> State:
        S, H, (inside, outside) = self._overlap, self._hamiltonian, source.without_probes
        S.update()
        H.update()
        coupling = (self.energy * S.inward - H.inward)[INNER_PROBES:]
        schur = (self.energy * S.inside - H.inside)[INNER_PROBES:] - coupling @ self._corner @ coupling.T
        a = np.linalg.solve(schur, inside - coupling @ self._solve_outside(outside)[: self._reach].ravel())
        remainder = outside.copy()
        remainder[: self._reach] -= (a @ coupling).reshape(self._reach, -1)
        return State(a, self._solve_outside(remainder))

    def _solve_outside(self, source: Array) -> Array:
        solution = lapack.zgbtrs(self._factors, self._band, self._band, source[::-1].ravel(), self._pivots)[0]
        return np.asarray(solution.reshape(source.shape)[::-1])

"""(E S − H) x = b in a split space: a banded solve outside, and a small dense Schur complement inside."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kernels.block_band import BlockBand
from hpc_mpi.systems.two_electron.split.projection import Projection
from hpc_mpi.systems.two_electron.split.space import INNER_PROBES, OUTER_PROBES, State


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
        between = np.concatenate([energy * overlap.between, -hamiltonian.between])[:, OUTER_PROBES:]
        radial = np.concatenate([overlap.inward_bands, hamiltonian.inward_bands], axis=-1)
        blocks = radial.reshape(rows * (reach + 1), -1) @ between.reshape(len(between), -1)
        self._outside, self._reach = BlockBand(blocks.reshape(rows, -1, count, count).swapaxes(1, 2)), reach
        corner = self._outside.corner()
        self._corner = corner.reshape(reach, count, reach, count)[::-1, :, ::-1].reshape(corner.shape)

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
        return self._outside.solve(source[::-1])[::-1]

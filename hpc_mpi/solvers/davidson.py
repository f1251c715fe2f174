"""Eigenstates by Davidson's method, which needs no solve: only the operator and its preconditioner."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import linalg

from hpc_mpi.arrays import Array
from hpc_mpi.basis.system import Block

MOST_STEPS = 100


class Subspace:
    """An orthonormal V, with S V and H V, and their projections."""

    def __init__(self, block: Block, capacity: int) -> None:
        self._block, self.capacity, self.count = block, capacity, 0
        self._space = np.empty((3, capacity, block.size), complex)
        self._projected = np.zeros((2, capacity, capacity), complex)

    def add(self, direction: Array) -> None:
        known, n = self._space[0, : self.count], self.count
        for _ in range(2):
            direction = direction - (known @ direction.conj()).conj() @ known
            direction /= np.linalg.norm(direction)
        self._space[:, n] = direction, self._block.overlap(direction), -self._block.apply(0.0, direction)
        self._projected[:, n, : n + 1] = self._projected[:, : n + 1, n] = self._space[1:, : n + 1] @ direction
        self.count += 1

    @property
    def vectors(self) -> Array:
        return self._space[0, : self.count]

    @property
    def overlap(self) -> Array:
        return self._projected[0, : self.count, : self.count]

    def ritz_pairs(self) -> tuple[Array, Array]:
        """Energies, and weights [vector of V, state]."""
        energies, weights = linalg.eig(np.linalg.solve(self.overlap, self._projected[1, : self.count, : self.count]))
        return energies, weights / np.sqrt((weights * (self.overlap @ weights)).sum(axis=0))

    def states(self, energies: Array, weights: Array) -> tuple[Array, Array, Array]:
        """The vectors, their residuals, and the relative sizes of those."""
        vectors, weighted, acted_on = weights.T @ self._space[:, : self.count]
        residuals = energies[:, None] * weighted - acted_on
        return vectors, residuals, np.linalg.norm(residuals, axis=1) / np.linalg.norm(acted_on, axis=1)

    def keep(self, weights: Array) -> Array:
        """Shrink to the span of some states, and return the new V in terms of the old."""
        rotation, old = np.linalg.qr(weights)[0], slice(self.count)
        self.count = n = rotation.shape[1]
        self._projected[:, :n, :n] = rotation.T @ self._projected[:, old, old] @ rotation
        self._space[:, :n] = rotation.T @ self._space[:, old]
        return rotation


def refine_bound_state(
    block: Block, shift: float, start: Array, lowest: bool, tolerance: float, heartbeat: Callable[[], None]
) -> Array | None:
    """The `lowest` eigenvector, or else the one most like `start`, to a relative residual. None if it stalls."""
    space, preconditioner = Subspace(block, 16), cache(lambda: block.preconditioner(shift))  # a good start needs none
    direction, last = start, np.ones(1, complex)
    for _ in range(MOST_STEPS):
        heartbeat()
        space.add(direction)
        energies, weights = space.ritz_pairs()
        best = np.argmin(energies.real if lowest else -abs(last @ space.overlap[: len(last)] @ weights))
        [vector], [residual], [size] = space.states(energies[[best]], weights[:, [best]])
        if size <= tolerance:
            return np.asarray(vector)
        direction, last = preconditioner()(residual), weights[:, best]
        if space.count == space.capacity:  # keep the states nearest in energy, which are the hardest to tell apart
            nearest = np.argsort(abs(energies - energies[best]))[: space.capacity // 3]
            last = space.keep(weights[:, nearest]).conj().T @ last
    return None


def states_nearest(block: Block, shift: complex, starts: list[Array], count: int, tolerance: float) -> Array | None:
    """The `count` eigenvectors nearest to `shift`, of those that the `starts` lead to. None if it stalls."""
    precondition, space = block.preconditioner(shift), Subspace(block, 4 * count + 50)
    directions = starts
    for _ in range(3 * MOST_STEPS):
        for direction in directions:
            space.add(direction)
        energies, weights = space.ritz_pairs()
        order = np.argsort(abs(energies - shift))
        vectors, residuals, sizes = space.states(energies[order[:count]], weights[:, order[:count]])
        if len(vectors) == count and sizes.max() <= tolerance:
            return vectors
        directions = [precondition(each) for each in residuals[sizes > min(tolerance, sizes.max() / 2)][:8]]
        if space.count + len(directions) > space.capacity:
            space.keep(weights[:, order[: space.capacity // 2]])
    return None

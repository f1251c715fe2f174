"""A bound state by Davidson's method, which needs no solve: only the operator and its preconditioner."""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from hpc_mpi.arrays import Array
from hpc_mpi.basis.system import Block

MOST_VECTORS = 16
MOST_STEPS = 100


def refine_bound_state(
    block: Block, shift: float, start: Array, lowest: bool, tolerance: float, heartbeat: Callable[[], None]
) -> Array | None:
    """The `lowest` eigenvector, or else the one most like `start`, to a relative residual. None if it stalls."""
    precondition = block.preconditioner(shift)
    space = np.empty((3, MOST_VECTORS, block.size), complex)  # V, S V and H V
    projected = np.zeros((2, MOST_VECTORS, MOST_VECTORS), complex)
    direction, count, weights = start, 0, np.ones(1, complex)
    for _ in range(MOST_STEPS):
        heartbeat()
        for _ in range(2):
            direction = direction - (space[0, :count] @ direction.conj()).conj() @ space[0, :count]
            direction /= np.linalg.norm(direction)
        space[:, count] = direction, block.overlap(direction), -block.apply(0.0, direction)
        count += 1
        projected[:, count - 1, :count] = projected[:, :count, count - 1] = space[1:, :count] @ direction
        overlap, hamiltonian = projected[:, :count, :count]
        energies, vectors = linalg.eig(hamiltonian, overlap)
        vectors /= np.sqrt((vectors * (overlap @ vectors)).sum(axis=0))
        best = np.argmin(energies.real if lowest else -abs(weights @ overlap[: len(weights)] @ vectors))
        weights = vectors[:, best]
        x, weighted, acted_on = weights @ space[:, :count]
        residual = energies[best] * weighted - acted_on
        if np.linalg.norm(residual) <= tolerance * np.linalg.norm(acted_on):
            return x
        direction = precondition(residual)
        if count == MOST_VECTORS:  # keep the states nearest in energy, which are the hardest to tell apart
            nearest = np.argsort(abs(energies - energies[best]))[: count // 3]
            rotation = np.linalg.qr(vectors[:, nearest])[0]
            count, weights = len(nearest), rotation.conj().T @ weights
            projected[:, :count, :count] = rotation.T @ projected @ rotation
            space[:, :count] = rotation.T @ space
    return None

"""Starting guesses from the solutions at other energies of a sweep."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.system import Block


class ReducedBasis:
    """An orthonormal basis V of earlier solutions, with VᵀHV and VᵀSV.

    The projected equation has its own poles, so it follows resonances as well as smooth stretches.
    """

    def __init__(self, block: Block, capacity: int, roughly: bool = False) -> None:
        self._block, self._count, self._apply = block, 0, block.apply_roughly if roughly else block.apply
        self._vectors = np.empty((capacity, block.size), complex)
        self._projected = np.zeros((2, capacity, capacity), complex)  # −H and S
        self._history = np.zeros((capacity, capacity), complex)  # row n: the n-th solution in this basis

    def guess(self, energy: float, source: Array) -> Array | None:
        if not self._count:
            return None
        vectors, (minus_h, overlap) = (self._vectors[: self._count], self._projected[:, : self._count, : self._count])
        try:
            return np.linalg.solve(energy * overlap + minus_h, vectors @ source) @ vectors
        except np.linalg.LinAlgError:
            return None

    def add(self, solution: Array) -> None:
        if self._count == len(self._vectors):
            self._keep_newest(self._count * 2 // 3)
        n, new = self._count, solution / np.linalg.norm(solution)
        self._history[n] = 0
        for _ in range(2):
            along = (self._vectors[:n] @ new.conj()).conj()
            new -= along @ self._vectors[:n]
            self._history[n, :n] += along
        self._history[n, n] = norm = np.linalg.norm(new)
        if norm < 1e-14:
            return
        self._vectors[n] = new = new / norm
        row = np.array([self._apply(0.0, new), self._block.overlap(new)]) @ self._vectors[: n + 1].T
        self._projected[:, n, : n + 1] = self._projected[:, : n + 1, n] = row
        self._count += 1

    def _keep_newest(self, count: int) -> None:
        rotation, triangle = np.linalg.qr(self._history[-count:].T)
        for start in range(0, self._block.size, 4096):
            part = self._vectors[:, start : start + 4096]
            part[:count] = rotation.T @ part
        self._projected[:, :count, :count] = rotation.T @ self._projected @ rotation
        self._history[:] = 0
        self._history[:count, :count] = triangle.T
        self._count = count

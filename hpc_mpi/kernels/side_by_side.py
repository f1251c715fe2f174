"""Many small symmetric banded equations, solved side by side in single precision and with no pivoting."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.kernels.library import address, compiled, structure


class SideBySide:
    """It overwrites the lower `bands` [row, offset, system], whose last offset is the diagonal, with Lᵀ D L."""

    def __init__(self, bands: Array) -> None:
        self._factors = bands = np.ascontiguousarray(bands, np.complex64)
        rows, self._reach, systems = len(bands), bands.shape[1] - 1, bands.shape[2]
        self._compiled, self._described = compiled(), structure(bands.ctypes.data, rows, self._reach, systems)
        self.values = np.zeros((rows, systems), np.complex64)
        """`solve` turns the sources that are put here into the solutions."""
        if self._compiled:
            self._compiled.factorize_side_by_side(self._described, address(self.values))
            return
        reach = self._reach
        for j in reversed(range(rows)):
            row = bands[j, :reach].copy()
            bands[j, :reach] *= np.reciprocal(bands[j, reach], out=bands[j, reach])
            for d in range(max(0, reach - j), reach):
                bands[j - reach + d, reach - d :] -= row[d] * bands[j, : d + 1]

    def solve(self) -> None:
        if self._compiled:
            self._compiled.solve_side_by_side(self._described, address(self.values))
            return
        x, factors, reach = self.values, self._factors, self._reach
        for j in reversed(range(1, len(x))):
            x[max(0, j - reach) : j] -= factors[j, max(0, reach - j) : reach] * x[j]
        x *= factors[:, reach]
        for j in range(1, len(x)):
            x[j] -= (factors[j, max(0, reach - j) : reach] * x[max(0, j - reach) : j]).sum(axis=0)

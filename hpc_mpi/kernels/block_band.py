"""A complex symmetric band of small blocks, factorized."""

import ctypes

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import lapack

from hpc_mpi.arrays import Array
from hpc_mpi.kernels.library import address, compiled, structure


class BlockBand:
    """`upper` is [block row, row, offset, column], and may be overwritten.

    The compiled factorization does not pivot, so check what it gives by a residual.
    """

    def __init__(self, upper: Array) -> None:
        self._rows, self._size, offsets, _ = upper.shape
        self._reach, self._band, self._compiled = offsets - 1, offsets * self._size - 1, compiled()
        if self._compiled:
            self._factors, work = np.ascontiguousarray(upper, complex), np.empty(3 * upper[0].size, complex)
            self._compiled.factorize_blocks(self._described(self._rows), address(work))
        else:
            storage = self._for_lapack(upper)
            self._factors, self._pivots, _ = lapack.zgbtrf(storage.T, self._band, self._band, overwrite_ab=True)

    def solve(self, source: Array) -> Array:
        """Both are [block row, row]."""
        return self._solve_at_end(source.reshape(1, -1), self._rows).reshape(source.shape)

    def corner(self) -> Array:
        """Of the inverse: its last rows and columns, for as many blocks as the band reaches."""
        rows, count = min(self._rows, self._reach if self._compiled else 2 * self._reach + 1), self._reach * self._size
        return self._solve_at_end(np.eye(rows * self._size)[-count:], rows)[:, -count:]

    def _solve_at_end(self, sources: Array, rows: int) -> Array:
        """For sources[source, unknown] that are zero before the last block rows."""
        if self._compiled:
            solutions = np.array(sources, complex, order="C")
            self._compiled.solve_blocks(self._described(rows), address(solutions), ctypes.c_ssize_t(len(solutions)))
            return solutions
        skipped, band = (self._rows - rows) * self._size, self._band
        factors, pivots = self._factors[:, skipped:], self._pivots[skipped:] - skipped
        return np.asarray(lapack.zgbtrs(factors, band, band, sources.T, pivots)[0].T)

    def _described(self, last_rows: int) -> object:
        return structure(self._factors[-last_rows:].ctypes.data, last_rows, self._reach, self._size)

    def _for_lapack(self, upper: Array) -> Array:
        """[column, 2 band + row − column]."""
        size, band = self._size, self._band
        storage = np.zeros(((self._rows + self._reach) * size, 3 * band + 1), complex)
        (column, item), diagonal = storage.strides, storage[0, 2 * band :]
        skew = column - item
        as_strided(diagonal, upper.shape, (size * column, skew, size * item, item))[...] = upper
        as_strided(diagonal, upper.shape, (size * column, item, size * skew, skew))[...] = upper
        return storage[: self._rows * size]

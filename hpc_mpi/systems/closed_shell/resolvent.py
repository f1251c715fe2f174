"""The exact inverse of E S − H, at any energy, for about the cost of a few products with H.

The core is dense and real, and is diagonalized once. Beyond it X and Y are two separate bands, which are
factorized at each energy. They reach the core only through its last few splines, the edge.
"""

import numpy as np
from scipy.linalg import LinAlgError, block_diag, cholesky, lu_factor, lu_solve, solve_triangular, svd

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.kernels.block_band import BlockBand


def real_product(matrix: Array, vectors: Array) -> Array:
    """A real matrix times complex vectors[..., unknown], without a complex copy of the matrix."""
    if not np.iscomplexobj(vectors):
        return np.asarray(vectors @ matrix.T)
    rows = vectors.reshape(-1, vectors.shape[-1])
    real, imaginary = np.split(np.concatenate([rows.real, rows.imag]) @ matrix.T, 2)
    return (real + 1j * imaginary).reshape(*vectors.shape[:-1], -1)


class CoreModes:
    """The solutions of S v = μ H v in the core alone, with vᵀHv = 1, so that (E S − H)⁻¹ = Σ v vᵀ/(Eμ − 1).

    Each mode (X, Y) has a mirror (Y, X) with −μ, and only X + Y and X − Y of the first are kept. Finding
    μ = 1/E, and not E, keeps the low modes sharp beside those at the nucleus, whose E reaches 1e9.
    """

    def __init__(self, a: Array, b: Array, overlap: Array, edge: int) -> None:
        try:
            plus, minus = cholesky(a + b), cholesky(a - b)
        except LinAlgError:
            raise InputError(
                "The ground state is unstable in RPAE, since an excitation would lower its energy. "
                'Raise atom.thresholds, or write thresholds = "hartree-fock".'
            ) from None
        half_scaled = solve_triangular(minus, overlap, trans="T").T
        left, self._inverse_energies, right = svd(solve_triangular(plus, half_scaled, trans="T"))
        self._sums, self._differences = solve_triangular(plus, left), solve_triangular(minus, right.T)
        x, y = (self._sums + self._differences)[-edge:] / 2, (self._sums - self._differences)[-edge:] / 2
        self.at_edge = np.block([[x, y], [y, x]])

    def poles(self, energy: complex) -> Array:
        """1/(Eμ − 1) of the modes, and then of their mirrors."""
        return 1 / (energy * np.concatenate([self._inverse_energies, -self._inverse_energies]) - 1)

    def analysed(self, source: Array) -> Array:
        """vᵀ source[2, unknown] of each mode."""
        even = real_product(self._sums.T, source[0] + source[1])
        odd = real_product(self._differences.T, source[0] - source[1])
        return np.concatenate([even + odd, even - odd]) / 2

    def summed(self, amplitudes: Array) -> Array:
        """Σ amplitude v, as [2, unknown]."""
        modes, mirrors = np.split(amplitudes, 2)
        even, odd = real_product(self._sums, modes + mirrors), real_product(self._differences, modes - mirrors)
        return np.array([even + odd, even - odd]) / 2


class Outside:
    """The splines beyond the first `core`, from the far end inward. The contour has damped the waves there,
    so the factors need no pivoting. `local` is the band of A, as [spline, wave, band offset, wave].
    """

    def __init__(self, local: Array, overlap: Array, core: int) -> None:
        self.core, self.reach, waves = core, overlap.shape[1] // 2, local.shape[1]
        self._a = np.array(local[: core - 1 : -1, :, self.reach :: -1])
        self._overlap = np.array(overlap[: core - 1 : -1, self.reach :: -1])
        self._links = np.zeros((2, self.reach, waves, self.reach, waves), complex)  # S and A
        for depth in range(self.reach):  # the last rows reach past the end of the band, into the edge
            row, count = -1 - depth, self.reach - depth
            self._links[0, row, :, depth:] = np.eye(waves)[:, None] * overlap[core + depth, :count, None]
            self._links[1, row, :, depth:] = local[core + depth, :, :count]
            self._overlap[row, depth + 1 :] = self._a[row, :, depth + 1 :] = 0

    def factorized(self, energy: complex, end: int) -> BlockBand:
        """E S − A, of the splines before `end`."""
        upper, shifted = -self._a[self.core - end :], energy * self._overlap[self.core - end :]
        for wave in range(upper.shape[1]):
            upper[:, wave, :, wave] += shifted
        return BlockBand(upper)

    def link(self, energy: complex) -> Array:
        """E S − A between the last rows of that band and the edge."""
        matrix = energy * self._links[0] - self._links[1]
        return matrix.reshape(self.reach * matrix.shape[1], -1)


class Resolvent:
    """(E S − H)⁻¹ at one energy, for vectors [2, spline, wave]. X and Y are zero from their `ends` on."""

    def __init__(self, modes: CoreModes, outside: Outside, energy: complex, ends: tuple[int, int]) -> None:
        self._modes, self._core, self._reach, self._poles = modes, outside.core, outside.reach, modes.poles(energy)
        self._halves = [
            (np.s_[end - 1 : outside.core - 1 : -1], outside.factorized(each, end), outside.link(each))
            for each, end in zip((energy, -energy), ends, strict=True)
        ]
        # What the edge gets back from outside, for each unit of its own amplitude.
        self._returned = block_diag(*(link.T @ band.corner() @ link for _, band, link in self._halves))
        at_edge = real_product(modes.at_edge, modes.at_edge * self._poles)
        self._edge_factors = lu_factor(np.eye(len(at_edge)) - at_edge @ self._returned, check_finite=False)

    def __call__(self, source: Array) -> Array:
        core, reach, solution = self._core, self._reach, np.zeros(source.shape, complex)
        from_outside = [
            link.T @ band.solve(source[half, rows])[-reach:].ravel()
            for half, (rows, band, link) in enumerate(self._halves)
        ]
        in_core = self._in_core(source[:, :core].reshape(2, -1), np.concatenate(from_outside))
        solution[:, :core] = in_core.reshape(2, core, -1)
        for half, (rows, band, link) in enumerate(self._halves):
            outer = np.array(source[half, rows], complex)
            outer[-reach:] -= (link @ solution[half, core - reach : core].ravel()).reshape(reach, -1)
            solution[half, rows] = band.solve(outer)
        return solution

    def _in_core(self, source: Array, from_outside: Array) -> Array:
        """First the edge, where the core and the outside must agree, and then all modes."""
        modes = self._modes
        driven = modes.analysed(source) - real_product(modes.at_edge.T, from_outside)
        edge = lu_solve(self._edge_factors, real_product(modes.at_edge, self._poles * driven), check_finite=False)
        return modes.summed(self._poles * (driven + real_product(modes.at_edge.T, self._returned @ edge)))

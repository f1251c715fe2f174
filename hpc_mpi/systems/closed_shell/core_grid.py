"""Integrals over the core: the part of the box where the occupied orbitals live.

The orbitals are made of the first few splines, so they vanish beyond the core, and exchange with them ends there.
A function on the grid is f[interval, node], at the splines' own Gauss nodes.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.legendre import legvander

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines, gauss_rule
from hpc_mpi.errors import InputError


class CoreGrid:
    """The orbitals take the `orbital_splines` that are centred within `radius`. The first `size` overlap those."""

    def __init__(self, splines: Splines, radius: float) -> None:
        knots, reach = splines.basis.breakpoints, splines.reach
        centres = sliding_window_view(np.pad(knots, reach, mode="edge"), reach).mean(axis=1)[2:-2]
        self.splines, self.orbital_splines = splines, int(np.searchsorted(centres, radius))
        self.size, intervals = self.orbital_splines + reach, self.orbital_splines + 1
        if self.size + 1 >= len(knots) or splines.breakpoints[self.size + 1].imag:
            raise InputError(
                f"The occupied orbitals reach {radius:.3g} bohr, and the complex contour must begin well beyond. "
                f"Raise basis.r0 to {np.ceil(radius + 2 * splines.order * splines.basis.spacing):.0f} or more."
            )
        self.r, self.weights, self._values, _ = (np.array(each[:intervals].real) for each in splines.quadrature)
        self._starts = knots[:intervals, None]
        self._columns = np.arange(intervals)[:, None] + np.arange(splines.order)  # the spline before the first is 0
        self._triangles: dict[int, Array] = {}

    def values(self, coefficients: Array) -> Array:
        """On the grid, of the function with these coefficients of the first `size` splines."""
        return np.einsum("tqu,tu->tq", self._values, np.concatenate([[0], coefficients])[self._columns])

    def local(self, potential: Array) -> Array:
        """∫ B_i potential B_j over the core."""
        return self._assembled((self._values * (self.weights * potential)[..., None]).swapaxes(1, 2) @ self._values)

    def moment(self, rank: int, density: Array) -> float:
        return float((self.weights * self.r**rank * density).sum())

    def potential(self, rank: int, density: Array) -> Array:
        """∫ r_<^λ / r_>^(λ+1) density(r′) dr′ on the grid."""
        rising, falling, weighted = self.r**rank, self.r ** (-rank - 1), self.weights * density
        inside, outside = _before((weighted * rising).sum(axis=1)), _before((weighted * falling).sum(axis=1)[::-1])
        same = np.einsum("tqp,tp->tq", self._same_interval(rank), density) / self.weights
        return inside[:, None] * falling + outside[::-1, None] * rising + same

    def exchange(self, rank: int, left: Array, right: Array) -> Array:
        """∫∫ (B_i left)(r) r_<^λ / r_>^(λ+1) (B_j right)(r′) dr dr′."""
        bra, ket = self._values * left[..., None], self._values * right[..., None]
        (bra_rising, bra_falling), (ket_rising, ket_falling) = (self._moments(rank, each) for each in (bra, ket))
        same = self._assembled(bra.swapaxes(1, 2) @ self._same_interval(rank) @ ket)
        return bra_falling.T @ _before(ket_rising) + _before(bra_rising).T @ ket_falling + same

    def _moments(self, rank: int, densities: Array) -> Array:
        """Of r^λ and of r^−(λ+1) in each interval, as [2, interval, spline]."""
        powers = np.stack([self.r**rank, self.r ** (-rank - 1)], axis=1) * self.weights[:, None]
        moments = np.zeros((2, len(self.r), self.size + 1))
        moments[:, np.arange(len(self.r))[:, None], self._columns] = (powers @ densities).swapaxes(0, 1)
        return moments[..., 1:]

    def _assembled(self, local: Array) -> Array:
        """The matrix [spline, spline] of the integrals local[interval, u, v]."""
        width = self.size + 1
        places = self._columns[:, :, None] * width + self._columns[:, None, :]
        return np.bincount(places.ravel(), local.ravel(), width**2).reshape(width, width)[1:, 1:]

    def _same_interval(self, rank: int) -> Array:
        """The weights [interval, node, node] of the double integral with both electrons in one interval.

        The kernel has a kink at r = r′. So each triangle is integrated by itself, with the density
        of the inner electron interpolated from the nodes.
        """
        if rank not in self._triangles:
            count = self.r.shape[1]
            nodes, weights = gauss_rule(count)
            from_nodes = np.linalg.inv(legvander(2 * nodes - 1, count - 1))
            interpolation = legvander(2 * np.outer(nodes, nodes) - 1, count - 1) @ from_nodes
            share = (1 - self._starts / self.r)[..., None]  # of r, from the start of its interval
            kernel = (1 - share * (1 - nodes)) ** rank * share * weights
            triangle = self.weights[..., None] * np.einsum("tqs,qsp->tqp", kernel, interpolation)
            self._triangles[rank] = triangle + triangle.swapaxes(1, 2)
        return self._triangles[rank]


def _before(parts: Array) -> Array:
    """For each row, the sum of the rows before it."""
    sums = np.zeros_like(parts)
    np.cumsum(parts[:-1], axis=0, out=sums[1:])
    return sums

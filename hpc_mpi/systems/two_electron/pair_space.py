"""The unknowns of one two-electron block.

The state is X[j, i, p]: outer spline j, inner spline i, and pair p = (l_inner, l_outer). Exchange makes
X[i, j, (l2, l1)] = (−1)^(S + l1 + l2 − L) X[j, i, (l1, l2)], so a vector holds only i ≤ j. It is scaled
to have the norm of the whole of X, which keeps the matrices symmetric.
"""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis
from hpc_mpi.physics.angular import coupled_pairs
from hpc_mpi.physics.symmetry import Symmetry


class PairSpace:
    def __init__(self, basis: Basis, symmetry: Symmetry, spin: int) -> None:
        self.inner, self.outer = basis.inner_splines, basis.splines
        self.pairs = coupled_pairs(*symmetry, basis.l_max)
        self.mirror = np.array([self.pairs.index((b, a)) for a, b in self.pairs])
        self.sign = -1 if (spin + symmetry.parity + symmetry.L) % 2 else 1

        # Operators reach a little past the inner splines, into the other arm of the L.
        rows = min(self.outer, self.inner + basis.order - 1)
        j, i, p = np.ogrid[: self.outer, :rows, : len(self.pairs)]
        own_image = (i == j) & (p == self.mirror)
        self.stored = (i < self.inner) & ((i < j) | (i == j) & (p < self.mirror) | own_image & (self.sign > 0))
        self.size = int(self.stored.sum())

        # X = weight · vector[index]
        self.index = np.where(self.stored, np.cumsum(self.stored).reshape(self.stored.shape) - 1, 0)
        self.weight = self.stored * np.where(own_image, 1, np.sqrt(0.5))
        image = self.weight[:rows].swapaxes(0, 1)[..., self.mirror] * ~self.stored[:rows]
        self.index[:rows] += self.index[:rows].swapaxes(0, 1)[..., self.mirror] * (image != 0)
        self.weight[:rows] += self.sign * image

    def unpack(self, vector: Array) -> Array:
        """X[j, i, p] for the inner splines i."""
        return vector[self.index[:, : self.inner]] * self.weight[:, : self.inner]

    def transposed_unpack(self, values: Array) -> Array:
        vector = np.zeros(self.size, complex)
        np.add.at(vector, self.index[:, : self.inner].ravel(), values.ravel() * self.weight[:, : self.inner].ravel())
        return vector

    def widened(self, vector: Array, narrow: "PairSpace") -> Array:
        """A vector of a space with the same splines and a smaller core radius."""
        wide = np.zeros(self.size, complex)
        wide[self.index[:, : narrow.stored.shape[1]][narrow.stored]] = vector
        return wide


def count_unknowns(basis: Basis, symmetry: Symmetry, spin: int) -> int:
    """`PairSpace.size`, without allocating anything."""
    pairs, inner = coupled_pairs(*symmetry, basis.l_max), basis.inner_splines
    equal = sum(a == b for a, b in pairs)
    diagonal = (len(pairs) - equal) // 2 + equal * (1 - (spin + symmetry.parity + symmetry.L) % 2)
    return len(pairs) * (inner * basis.splines - inner * (inner + 1) // 2) + inner * diagonal

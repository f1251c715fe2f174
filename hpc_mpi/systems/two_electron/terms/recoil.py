"""The mass polarization −(μ/M) ∇₁·∇₂ of a nucleus that moves."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.radial import radial_dipole, radial_dipole_weights
from hpc_mpi.basis.splines import Splines
from hpc_mpi.physics.angular import Pair, multipole_coupling
from hpc_mpi.systems.two_electron.terms.term import PairTerm, Product


@dataclass(frozen=True)
class Recoil(PairTerm):
    """`strength` is μ/M. It has the four products of d/dr and 1/r."""

    strength: float

    def products(self, splines: Splines) -> list[Product]:
        return [Product(first, second) for first, second in product(radial_dipole(splines, "velocity"), repeat=2)]

    def angular(self, pairs: list[Pair], L: int) -> list[Array]:
        factors = np.zeros((4, len(pairs), len(pairs)))
        for (a, ket), (b, bra) in product(enumerate(pairs), repeat=2):
            weights = (radial_dipole_weights("velocity", new_l, l) for new_l, l in zip(bra, ket, strict=True))
            factors[:, a, b] = multipole_coupling(bra, 1, ket, L) * np.kron(*weights)
        return list(-self.strength * factors)

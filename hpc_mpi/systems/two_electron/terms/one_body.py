"""h₁ + h₂: each electron's kinetic energy and the nucleus, and its centrifugal barrier."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.radial import RadialTerm, radial_hamiltonian
from hpc_mpi.basis.splines import Splines
from hpc_mpi.physics.angular import Pair
from hpc_mpi.systems.two_electron.terms.term import PairTerm, Product


@dataclass(frozen=True)
class OneBody(PairTerm):
    """The `terms` of one electron, whose potential must be the same for every l."""

    terms: Sequence[RadialTerm]

    def products(self, splines: Splines) -> list[Product]:
        S, h, barrier = splines.overlap, radial_hamiltonian(splines, self.terms), splines.centrifugal
        return [Product(h, S), Product(S, h), Product(barrier, S), Product(S, barrier)]

    def angular(self, pairs: list[Pair], L: int) -> list[Array]:
        barriers = [np.diag([l * (l + 1) for l in momenta]) for momenta in zip(*pairs, strict=True)]
        return [np.eye(len(pairs)), np.eye(len(pairs)), *barriers]

"""The other states of the atom that a Floquet state must be watched for: those of its own level, and full shells."""

from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.operators import Operators
from hpc_mpi.kinds.degenerate_level import level_of
from hpc_mpi.kinds.floquet.matrix import Place
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.solvers.eigen.eigenstates import normalized_state, rough_eigenvector

_BESIDE_THE_LEVEL = 1e-7  # relatively, for inverse iteration
_MOMENTA_OF_SHELLS = range(4)


class Companion(NamedTuple):
    """In reduced units. `bra` is S times the vector."""

    symmetry: Symmetry
    energy: float
    vector: Array
    bra: Array

    def weights(self, parts: dict[Place, Array]) -> dict[int, float]:
        """Its share of a Floquet state, by the photons that have been absorbed."""
        return {n: float(abs(self.bra @ x) ** 2) for (n, symmetry), x in parts.items() if symmetry == self.symmetry}


def others_of_level(operators: Operators) -> list[Companion]:
    atom = operators.atom
    return [_near(operators, each.symmetry, atom.rough_energy) for each in level_of(atom) if each != atom]


def full_shells(operators: Operators) -> list[Companion]:
    atom = operators.atom
    return [_near(operators, Symmetry(l, l % 2), level) for l in _MOMENTA_OF_SHELLS for level in atom.full_levels(l)]


def _near(operators: Operators, symmetry: Symmetry, level: float) -> Companion:
    """They occur only where a block is a band, whose preconditioner is its inverse."""
    block, shift = operators.block(symmetry), level / operators.atom.reduced_mass * (1 + _BESIDE_THE_LEVEL)
    energy, vector = normalized_state(block, rough_eigenvector(block, shift))
    return Companion(symmetry, energy.real, vector, block.overlap(vector))


def shift_by_full_shells(shells: list[Companion], parts: dict[Place, Array], energy: float, photon: float) -> Array:
    """Their weight in a Floquet state, and what they add to its shift, from the lines of two photons or more.

    Only the block nearest to each counts. The others have a weight that depends on the gauge.
    """
    found = np.zeros(2)
    for shell in shells:
        if abs(n := round((shell.energy - energy) / photon)) > 1:
            found += shell.weights(parts).get(n, 0.0) * np.array([1, abs(energy + n * photon - shell.energy)])
    return found

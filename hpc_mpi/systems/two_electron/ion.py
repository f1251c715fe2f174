"""The ion of a two-electron atom, which is hydrogen-like."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Ion, Orbital
from hpc_mpi.physics.angular import coupled_pairs, multipole_coupling
from hpc_mpi.physics.channels import Wave
from hpc_mpi.physics.symmetry import Symmetry

_DIPOLE_BETWEEN_SHELLS = 0.1  # times n n′/Z


@dataclass(frozen=True)
class HydrogenicIon(Ion):
    """Its shells are the principal quantum numbers."""

    charge: int
    reduced_mass: float

    breakup = 0.0

    def shells(self, highest: int) -> list[int]:
        return list(range(1, highest + 1))

    def threshold(self, shell: int) -> float:
        return -self.reduced_mass * self.charge**2 / (2 * shell**2)

    def states(self, shell: int) -> list[Orbital]:
        return [(shell, l) for l in range(shell)]

    def waves(self, symmetry: Symmetry, l_max: int, highest: int) -> list[Wave]:
        pairs = coupled_pairs(*symmetry, l_max)
        return [Wave(n, l_core, l) for n in self.shells(highest) for l_core, l in pairs if l_core < n]

    def highest_open_shell(self, energy: Array | float) -> Array:
        with np.errstate(divide="ignore"):
            return np.floor(np.sqrt(-self.threshold(1) / np.maximum(0.0 - np.asarray(energy), 0)))

    def eigenchannels(self, L: int, waves: tuple[Wave, ...]) -> tuple[Array, Array]:
        return dipole_eigenchannels(self.charge, L, waves)

    def long_range_terms(self, shell: int) -> tuple[float, float]:
        radius = shell**2 / self.charge
        return 0.5 * radius**2 * (1 - 1 / shell**2), 0.75 * radius**3 / self.charge

    def dipoles(self, shell: int) -> dict[int, float]:
        return {n: _DIPOLE_BETWEEN_SHELLS * n * shell / self.charge for n in (shell - 1, shell + 1) if n}


@cache
def dipole_eigenchannels(charge: int, L: int, waves: tuple[Wave, ...]) -> tuple[Array, Array]:
    """Diagonalize the 1/r² terms among the waves of one shell: l(l + 1) + 2⟨r_core cos θ12⟩.

    A hydrogenic shell is degenerate, so its dipole mixes the waves at any distance. Each eigenchannel
    is a pure Coulomb wave whose l(l + 1) is the eigenvalue. Returns those, and [wave, eigenchannel].
    """
    matrix = np.diag([wave.l * (wave.l + 1.0) for wave in waves])
    for a, bra in enumerate(waves):
        for b, ket in enumerate(waves):
            if abs(bra.l_core - ket.l_core) == 1:
                n, l = bra.n_core, max(bra.l_core, ket.l_core)
                radius = -1.5 * n * np.sqrt(n * n - l * l) / charge
                matrix[a, b] = 2 * radius * multipole_coupling(bra[1:], 1, ket[1:], L)
    barriers, mixing = np.linalg.eigh(matrix)
    return barriers, mixing

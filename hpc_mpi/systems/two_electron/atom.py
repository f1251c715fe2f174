"""Helium and the ions like it."""

from dataclasses import replace

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS, Symmetry
from hpc_mpi.systems.two_electron.ion import HydrogenicIon

# The 1/Z expansion of the 1s² energy, from Z² down, and helium's quantum defects by (l, spin).
_GROUND_STATE_SERIES = (-1.0, 0.625, -0.157666, 0.008699, -0.000889, -0.001036, -0.000613, -0.000372)
_HYDRIDE_ENERGY = -0.527751  # at Z = 1 the series converges too slowly
_GROUND_STATE_WITHIN = 2e-4  # hartree, with the error of a default basis
_QUANTUM_DEFECTS = {(0, 0): 0.146, (0, 1): 0.306, (1, 0): -0.011, (1, 1): 0.064}


class HeliumLike(Atom):
    """In the configuration 1s nl, with a total `spin` of 0 or 1."""

    tag = "helium-like"
    is_named_by_tag = False

    @property
    def state(self) -> str:
        letter = ORBITAL_LETTERS[self.l]
        return f"{'1s2' if self.n == 1 else f'1s{self.n}{letter}'} {2 * self.spin + 1}{letter.upper()}"

    @property
    def rough_energy(self) -> float:
        if self.n == 1:
            series = np.polynomial.polynomial.polyval(1 / self.charge, _GROUND_STATE_SERIES) * self.charge**2
            return self.reduced_mass * (_HYDRIDE_ENERGY if self.charge == 1 else float(series))
        effective_n = self.n - _QUANTUM_DEFECTS.get((self.l, self.spin), 0.0) / self.residual_charge**0.8
        return self.first_threshold - self.reduced_mass * self.residual_charge**2 / (2 * effective_n**2)

    @property
    def ion(self) -> HydrogenicIon:
        return HydrogenicIon(self.charge, self.reduced_mass)

    @property
    def spectator_shell(self) -> float:
        """The outer electron ends up in the ion's shell of the same size."""
        return float(self.n * np.sqrt(self.charge / max(1, self.residual_charge))) if self.n > 1 else 1.0

    def levels(self, symmetry: Symmetry, n_max: int) -> list[float]:
        if symmetry.parity != symmetry.L % 2:
            return []
        highest = n_max if self.residual_charge else 1
        return [
            replace(self, n=n, l=symmetry.L).rough_energy for n in range(max(symmetry.L, self.spin) + 1, highest + 1)
        ]

    def level_doubt(self, energy: Array) -> Array:
        """The ground state is known far better than the quantum defects."""
        is_ground = self.first_threshold - energy > self.residual_charge**2 / 2
        return np.where(is_ground, _GROUND_STATE_WITHIN, super().level_doubt(energy))

    def allows(self, symmetry: Symmetry) -> bool:
        return symmetry.L > 0 or symmetry == (0, 0)

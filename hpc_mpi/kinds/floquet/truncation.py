"""How many photon blocks and partial waves a Floquet state needs."""

from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.physics.units import field_strength

_GROWTH = 1.15  # from one try to the next


class Truncation(NamedTuple):
    """The blocks from `emitted` photons to `absorbed` ones, with L up to `highest_L`."""

    emitted: int
    absorbed: int
    highest_L: int

    def grown(self) -> "Truncation":
        return Truncation(ceil(_GROWTH * self.emitted), ceil(_GROWTH * self.absorbed), ceil(_GROWTH * self.highest_L))

    @property
    def photon_blocks(self) -> int:
        return self.emitted + self.absorbed + 1


def ponderomotive_energy(omega: float, intensity: float) -> float:
    return float(field_strength(np.array(intensity)) / (2 * omega)) ** 2


def photons_to_ionize(atom: Atom, omega: float, intensity: float) -> int:
    return int((atom.rough_binding + ponderomotive_energy(omega, intensity)) / omega) + 1


def energies_on_the_way(atom: Atom, omega: float, intensity: float, shift: float) -> Array:
    """Of each block up to the first that is open, counted so that the thresholds stay where they are with no light."""
    photons = np.arange(1, photons_to_ionize(atom, omega, intensity) + 1)
    return np.asarray(atom.rough_energy + shift - ponderomotive_energy(omega, intensity) + photons * omega)


def quiver_radius(omega: float, intensity: float) -> float:
    return 2 * sqrt(ponderomotive_energy(omega, intensity)) / omega

"""The lines of an alkali that spin and orbit split in two, where the model has one."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.model_potential.atom import ModelAtom
from hpc_mpi.systems.model_potential.measured import D_SPLITTINGS, MEASURED

NEAR_SPLITTINGS = 3  # at this distance the one line is off by 2.5% in α
AMONG_THE_HALVES = 1  # within this it is an artefact, even for a user who asked for the model
_HIGHEST_LEVEL = 40
_RESOLVED = 0.5  # radians by which the two halves part while the light lasts


def is_near_split_line(atom: ModelAtom, symmetry: Symmetry, energy: Array, within: float, time: float) -> Array:
    if not (atom.name in MEASURED and MEASURED[atom.name].first_line):
        return np.zeros(np.shape(energy), bool)
    levels, splittings = _splittings(atom, symmetry.L)
    own_levels, own = _splittings(atom, atom.l)
    splittings = splittings + own[np.argmin(abs(own_levels - atom.rough_energy))]
    reach = np.where(splittings > _RESOLVED / time, within * splittings + 2 * np.pi / time, 0)
    return np.asarray((abs(energy[..., None] - levels) < reach).any(axis=-1))


def _splittings(atom: ModelAtom, l: int) -> tuple[Array, Array]:
    """Of the empty levels, with their energies. Along a series they fall as n⁻³."""
    levels = np.array(atom.levels(Symmetry(l, l % 2), _HIGHEST_LEVEL))[len(full_shells(atom, l)) :]
    first = {1: MEASURED[atom.name].splitting, 2: D_SPLITTINGS.get(atom.name, 0.0)}.get(l, 0.0)
    return levels, first / HARTREE_EV * (levels / levels[0]) ** 1.5


def full_shells(atom: ModelAtom, l: int) -> list[Orbital]:
    return [shell for shell, count in atom.ground_shells.items() if shell[1] == l and count == 4 * l + 2]

"""The energies and wave numbers that a job reaches, as far as they are known before any solve."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.chain.paths import nodes_of
from hpc_mpi.physics.light import Light

_SLOWEST = 0.1  # a bound electron has momenta too


def wave_numbers(atom: Atom, light: Light, energies: Array) -> dict[tuple[int, ...], Array]:
    """The outer electron's k at each node, with the ion in its ground state. Zero where it is bound."""
    excess = atom.rough_energy - atom.first_threshold
    return {node: np.sqrt(2 * np.maximum(excess + light.absorbed(node, energies), 0)) for node in nodes_of(light)}


def highest_energy(atom: Atom, light: Light, energies: Array) -> float:
    return atom.rough_energy + max(float(light.absorbed(node, energies).max()) for node in nodes_of(light))


def fastest_wave_number(atom: Atom, light: Light, energies: Array) -> float:
    return float(max(_SLOWEST, *(values.max() for values in wave_numbers(atom, light, energies).values())))

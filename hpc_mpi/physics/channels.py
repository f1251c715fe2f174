"""Ionization channels, and the long-range coupling between those of one ionic shell."""

from functools import cache
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.physics.angular import coupled_pairs, multipole_coupling
from hpc_mpi.physics.atom import Atom, Symmetry


class Wave(NamedTuple):
    """An electron with momentum l outside the ion n_core l_core. Both are 0 for a bare nucleus."""

    n_core: int
    l_core: int
    l: int


class Channel(NamedTuple):
    """A wave coupled, core first, to L and M, and reached from the initial projection M_initial."""

    n_core: int
    l_core: int
    l: int
    L: int
    M: int
    M_initial: int


def waves_of(atom: Atom, symmetry: Symmetry, l_max: int, n_max: int) -> list[Wave]:
    if atom.electrons == 1:
        return [Wave(0, 0, symmetry.L)]
    pairs = coupled_pairs(*symmetry, l_max)
    return [Wave(n, l_core, l) for n in atom.shells(n_max) for l_core, l in pairs if l_core < n]


def highest_open_shell(atom: Atom, energy: Array | float) -> Array:
    """Of a two-electron atom's ion at this total energy. Infinite above double ionization."""
    with np.errstate(divide="ignore"):
        return np.floor(np.sqrt(-atom.threshold(1) / np.maximum(0.0 - np.asarray(energy), 0)))


def spectator_shell(atom: Atom) -> float:
    """Where the outer electron ends up when the inner one leaves: in the ion's shell of the same size."""
    return float(atom.n * np.sqrt(atom.charge / max(1, atom.residual_charge))) if atom.n > 1 else 1.0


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

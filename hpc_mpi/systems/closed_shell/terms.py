"""The terms of the RPAE matrices of one symmetry, for singlet states.

    A(pa, qb) = δ_ab (F_pq − ε_a δ_pq) − (pq|ba) + 2 (pa|bq),    B(pa, qb) = 2 (pa|qb) − (pb|qa).

p and q are the electron, a and b the hole. An excitation is a function of both their positions, so its angular
algebra is that of two particles, of which the hole is the first.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import sqrt

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.physics.angular import clebsch_gordan, multipole_coupling
from hpc_mpi.physics.channels import Wave
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.hartree_fock import HartreeFock


class Core:
    """What an excited electron feels. `thresholds` has the shells that respond, and takes the place of their −ε."""

    def __init__(self, atom: ClosedShellAtom, ground: HartreeFock) -> None:
        self.atom, self.orbitals, self.thresholds = atom, ground.orbitals, atom.ion.bindings
        self.grid, self.splines = ground.orbitals.grid, ground.orbitals.grid.splines
        self._multipoles: dict[tuple[int, Orbital, Orbital], Array] = {}

    @cached_property
    def local_fock(self) -> Array:
        """The band of the kinetic energy, the nucleus and the charge of all the electrons, for l = 0."""
        nucleus = self.splines.band(self.atom.potential(self.splines.quadrature[0], 0))
        return self.splines.kinetic + nucleus + self._potential_of(0, self.orbitals.density)

    def multipole(self, rank: int, a: Orbital, b: Orbital) -> Array:
        """The band of the potential of the density φ_a φ_b."""
        key = rank, min(a, b), max(a, b)
        if key not in self._multipoles:
            self._multipoles[key] = self._potential_of(rank, self.orbitals.values[a] * self.orbitals.values[b])
        return self._multipoles[key]

    def _potential_of(self, rank: int, density: Array) -> Array:
        potential = self.grid.moment(rank, density) / self.splines.quadrature[0] ** (rank + 1)
        potential[: len(density)] = self.grid.potential(rank, density)
        return self.splines.band(potential)


@dataclass
class Element:
    """The radial matrices between two waves, to which each term adds its own."""

    local: Array
    a: Array
    b: Array


class Matrices:
    """A = `local` + `a`, and B = `b`.

    `local` is a band over the whole box: [spline, wave, band offset, wave].
    The others are dense, and end with the core: [spline, wave, spline, wave].
    """

    def __init__(self, core: Core, L: int, waves: list[Wave]) -> None:
        self.local = np.zeros((core.splines.size, len(waves), 2 * core.splines.reach + 1, len(waves)), complex)
        self.a, self.b = np.zeros((2, core.grid.size, len(waves), core.grid.size, len(waves)))
        for term, (i, bra), (j, ket) in product(TERMS, enumerate(waves), enumerate(waves)):
            term(core, L, bra, ket, Element(self.local[:, i, :, j], self.a[:, i, :, j], self.b[:, i, :, j]))


def mean_field(core: Core, L: int, bra: Wave, ket: Wave, element: Element) -> None:
    """δ_ab (F_pq − ε_a δ_pq): the electron in the field of the whole atom, and the energy of the hole."""
    if bra == ket:
        l, splines = ket[2], core.splines
        element.local += (
            core.local_fock + l * (l + 1) * splines.centrifugal + core.thresholds[ket[:2]] * splines.overlap
        )
        element.a += core.orbitals.fock_exchange(l)


def attraction(core: Core, L: int, bra: Wave, ket: Wave, element: Element) -> None:
    """−(pq|ba): the hole attracts the electron. This gives the Coulomb tail, and the multipoles of the ion."""
    for rank in _ranks(bra[1], ket[1]):
        if angular := multipole_coupling(bra[1:], rank, ket[1:], L):
            element.local -= angular * core.multipole(rank, bra[:2], ket[:2])


def screening(core: Core, L: int, bra: Wave, ket: Wave, element: Element) -> None:
    """2 (pa|bq) in both A and B: the charge that one excitation displaces drives another."""
    if angular := _density_weight(bra, L) * _density_weight(ket, L):
        matrix = 2 * angular * core.orbitals.exchange(L, bra[:2], ket[:2])
        element.a += matrix
        element.b += matrix


def pair_exchange(core: Core, L: int, bra: Wave, ket: Wave, element: Element) -> None:
    """−(pb|qa): two excitations arise from the ground state together, each electron from the other's hole."""
    for rank in _ranks(bra[1], ket[2]):
        if angular := (-1) ** (ket[1] + ket[2] + L) * multipole_coupling(bra[1:], rank, (ket[2], ket[1]), L):
            element.b -= angular * core.orbitals.exchange(rank, ket[:2], bra[:2])


TERMS = (mean_field, attraction, screening, pair_exchange)


def _ranks(l: int, other: int) -> range:
    return range(abs(l - other), l + other + 1, 2)


def _density_weight(wave: Wave, L: int) -> float:
    """With the electron and the hole in one direction, their angular function is this times √((2L + 1)/4π) Y_LM."""
    _, l_hole, l = wave
    return sqrt((2 * l_hole + 1) * (2 * l + 1)) / (2 * L + 1) * clebsch_gordan(l_hole, 0, l, 0, L, 0)

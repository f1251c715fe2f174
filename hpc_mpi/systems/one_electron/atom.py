"""Atoms with one active electron: hydrogen and its ions, and an electron in any other central potential."""

from dataclasses import replace
from functools import cache, partial
from typing import Self

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.atoms.configurations import configuration, valence_shell
from hpc_mpi.atoms.ion import FrozenIon, Ion, Orbital
from hpc_mpi.atoms.radial_levels import lowest_levels
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS, Symmetry

_SOLVED_LEVELS = 7  # above the core, for each l. Higher ones keep the quantum defect of the last
_SOLVED_WITHIN = 5e-5  # hartree, for a neutral atom
_COULOMB_WITHIN, _SAME_FOR_ALL_L = 1e-4, 1e-7  # in units of charge
_L_OF_THEIR_OWN = 4
_SCREENING_RADIUS = 3.0  # within it the core's dipole fades


class OneElectronAtom(Atom):
    """A subclass needs only its `potential`. Its levels and its reach are found from that."""

    is_named_by_tag = False

    @property
    def state(self) -> str:
        return f"{self.n}{ORBITAL_LETTERS[self.l]}"

    @property
    def ion(self) -> Ion:
        return FrozenIon()

    def allows(self, symmetry: Symmetry) -> bool:
        return symmetry.L >= 0 and symmetry.parity == symmetry.L % 2

    def excess_charge(self, r: Array, l: int) -> Array:
        """−rV, less the charge of the ion."""
        return -r * self.potential(r, l) - self.residual_charge

    def induced_dipole(self, r: Array) -> Array:
        """That of a polarizable core, which takes from the electron's own. It is defined in the length form."""
        return self.core_polarizability * np.sqrt(-np.expm1(-((r.real / _SCREENING_RADIUS) ** 6))) / r**2

    @property
    def ground_shells(self) -> dict[Orbital, int]:
        """The electrons of the whole atom, by shell."""
        return configuration(self.charge, self.charge - self.residual_charge + 1)

    @property
    def outer_shell(self) -> Orbital:
        """The one whose electron is active, unless a job names another."""
        return valence_shell(self.charge, self.charge - self.residual_charge + 1)

    @property
    def reach(self) -> float:
        return _reach(self._in_any_state)

    def levels(self, symmetry: Symmetry, n_max: int) -> list[float]:
        solved, l, charge = solved_levels(self._in_any_state, symmetry.L), symmetry.L, self.residual_charge
        higher = charge / np.sqrt(-2 * solved[-1]) + np.arange(1, n_max - l - len(solved) + 1)
        levels = self.reduced_mass * np.append(solved, -(charge**2) / (2 * higher**2))
        return list(levels[: max(0, n_max - l)].tolist())

    def level_doubt(self, energy: Array) -> Array:
        return np.minimum(super().level_doubt(energy), _SOLVED_WITHIN * self.residual_charge**2)

    @property
    def rough_energy(self) -> float:
        return self.levels(self.symmetry, self.n)[-1]

    @property
    def effective_n(self) -> float:
        return float(self.residual_charge / np.sqrt(-2 * self.rough_energy))

    @property
    def _in_any_state(self) -> Self:
        return replace(self, n=1, l=0, m=None, mass=None)


class HydrogenLike(OneElectronAtom):
    """Its levels are known. A subclass with another potential has them found, as any other atom does."""

    tag = "hydrogen-like"
    is_named_by_tag = False

    @property
    def has_exact_levels(self) -> bool:
        return type(self).potential is Atom.potential

    def levels(self, symmetry: Symmetry, n_max: int) -> list[float]:
        if not self.has_exact_levels:
            return super().levels(symmetry, n_max)
        shells = range(symmetry.L + 1, n_max + 1) if self.allows(symmetry) else ()
        return [-self.reduced_mass * self.charge**2 / (2 * n**2) for n in shells]

    @property
    def effective_n(self) -> float:
        return self.n if self.has_exact_levels else super().effective_n

    @property
    def reach(self) -> float:
        return 0.0 if self.has_exact_levels else super().reach


@cache
def solved_levels(atom: OneElectronAtom, l: int) -> list[float]:
    count = sum(own == l for _, own in atom.ground_shells) + _SOLVED_LEVELS
    highest = l + _SOLVED_LEVELS + 2
    radius = (2 * highest**2 + 15 * highest) / atom.residual_charge
    return list(lowest_levels(partial(atom.potential, l=l), l, count, atom.charge, radius).tolist())


@cache
def _reach(atom: OneElectronAtom) -> float:
    r = np.geomspace(1, 1e4, 1000)
    excess = np.array([atom.excess_charge(r, l) for l in range(_L_OF_THEIR_OWN)])
    felt = (abs(excess).max(axis=0) > _COULOMB_WITHIN) | (np.ptp(excess, axis=0) > _SAME_FOR_ALL_L)
    return float(np.ceil(r[felt].max(initial=1)))

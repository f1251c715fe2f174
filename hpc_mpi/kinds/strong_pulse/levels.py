"""The bound states of the atom: those that a result names, and how the wave function is shared among all."""

from functools import cache
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.kinds.strong_pulse.evolution.places import Places, grouped
from hpc_mpi.kinds.strong_pulse.evolution.space import Space
from hpc_mpi.kinds.strong_pulse.rydberg import highest_counted
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS, Symmetry

INITIAL, EXCITED, IN_FULL_SHELLS, AT_EDGE, FIRST_NAMED = range(5)
"""The entries of a census. `EXCITED` is all other bound states. `AT_EDGE` is what the Rydberg states beyond
those would hold, if each unit of energy were as full as at the last."""

_NAMED, _HIGHEST_NAMED_L, _NAMED_SHELLS = 20, 5, 13
_SHELLS_OF_CORE = 5  # the largest quantum defect


class Level(NamedTuple):
    n: int
    symmetry: Symmetry
    energy: float
    is_full: bool

    @property
    def name(self) -> str:
        """Of the outer electron's orbital."""
        return f"{self.n}{ORBITAL_LETTERS[self.symmetry.L]}"


@cache
def levels_of(atom: Atom, symmetry: Symmetry, n_max: int) -> list[Level]:
    n_max = n_max if atom.residual_charge else atom.n
    energies, full = atom.levels(symmetry, n_max), atom.full_levels(symmetry.L)
    return [
        Level(n, symmetry, energy, bool(np.isclose(energy, full).any()))
        for n, energy in enumerate(energies, n_max + 1 - len(energies))
    ]


@cache
def named_levels(atom: Atom) -> list[Level]:
    """The lowest that the electron can enter, apart from its own."""
    blocks = (Symmetry(L, L % 2) for L in range(_HIGHEST_NAMED_L + 1))
    levels = [each for block in blocks for each in levels_of(atom, block, _NAMED_SHELLS) if not each.is_full]
    others = (each for each in levels if (each.n, each.symmetry) != (atom.n, atom.symmetry))
    return sorted(others, key=lambda each: (round(each.energy, 9), each.symmetry.L))[:_NAMED]


class Census:
    """The initial state is its whole level if the job takes the mean over m, and else that `m` alone."""

    def __init__(self, space: Space, atom: Atom) -> None:
        self._space, self._atom, self._highest = space, atom, highest_counted(space.engine.job)
        self._columns = {each[:2]: column for column, each in enumerate(named_levels(atom), FIRST_NAMED)}
        self.size, self._tally = FIRST_NAMED + len(self._columns), cache(self._tally_of)

    def _tally_of(self, symmetry: Symmetry) -> tuple[Array, Array]:
        """The rough energies of a block's levels, and what each counts for: [level, entry]."""
        atom, charge = self._atom, max(1, self._atom.residual_charge)
        levels = levels_of(atom, symmetry, int(self._highest) + _SHELLS_OF_CORE)
        numbers = [charge / np.sqrt(2 * (atom.first_threshold - each.energy)) for each in levels]
        count = sum(n <= self._highest or not atom.residual_charge for n in numbers)
        tally = np.zeros((count, self.size))
        for row, level in zip(tally, levels, strict=False):
            row[INITIAL if level[:2] == (atom.n, atom.symmetry) else EXCITED] = 1
            row[IN_FULL_SHELLS] = level.is_full
            row[self._columns.get(level[:2], slice(0))] = 1
        if count and atom.residual_charge and not tally[-1, INITIAL]:
            tally[-1, AT_EDGE] = numbers[count - 1] ** 3 / (2 * (numbers[count - 1] + 0.5) ** 2)
        return np.array([each.energy for each in levels[:count]]) / atom.reduced_mass, tally

    def __call__(self, places: Places, state: Array, t: float) -> Array:
        census, members, atom = np.zeros(self.size), places.members[: len(state)], self._atom
        turned = state * np.exp(-1j * places.absorbed[: len(state), None] * t)
        for symmetry, rows in grouped(place.symmetry for place in members).items():
            energies, tally = self._tally(symmetry)
            bras = self._space.level_bras(symmetry, energies)[:, : state.shape[1]]
            amplitudes = turned[rows, : bras.shape[1]] @ bras.T
            for M, own in grouped(members[row].M for row in rows).items():
                counted = abs(amplitudes[own].sum(axis=0)) ** 2 @ tally
                if atom.m is not None and atom.m != M:
                    counted[[INITIAL, EXCITED]] = 0, counted[INITIAL] + counted[EXCITED]
                census += counted
        return census

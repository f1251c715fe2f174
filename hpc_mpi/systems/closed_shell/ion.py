"""The ion of a closed-shell atom: a hole in one of the shells that respond."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Ion, Orbital
from hpc_mpi.physics.channels import Wave
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.systems.closed_shell.ground_state import free_atom, moment
from hpc_mpi.systems.closed_shell.shells import hole_waves, shell_name

Hole = tuple[int, int, float]
"""n, l, and the energy that it takes to make."""

_TYPICAL_QUADRUPOLE = 0.4  # the angular factor of ⟨r²⟩ in a p shell. The others are smaller


@dataclass(frozen=True)
class HoleIon(Ion):
    """Each of the `holes` is a shell of its own. They rise in energy, from the atom's `energy`."""

    charge: int
    electrons: int
    energy: float
    holes: tuple[Hole, ...]

    has_named_shells = True

    @cached_property
    def bindings(self) -> dict[Orbital, float]:
        return {(n, l): binding for n, l, binding in self.holes}

    def shells(self, highest: int) -> list[int]:
        return list(range(1, min(highest, len(self.holes)) + 1))

    @property
    def shells_with_series(self) -> list[int]:
        return self.shells(len(self.holes))

    def threshold(self, shell: int) -> float:
        return self.energy + self.holes[shell - 1][2]

    def states(self, shell: int) -> list[Orbital]:
        return [self.holes[shell - 1][:2]]

    def name_of(self, shell: int) -> str:
        return shell_name(self.states(shell)[0])

    def shell_of(self, n_core: int, l_core: int) -> int:
        return list(self.bindings).index((n_core, l_core)) + 1

    def waves(self, symmetry: Symmetry, l_max: int, highest: int) -> list[Wave]:
        return hole_waves(list(self.bindings)[:highest], *symmetry)

    def highest_open_shell(self, energy: Array | float) -> Array:
        return np.asarray(np.searchsorted(list(self.bindings.values()), np.asarray(energy) - self.energy))

    def long_range_terms(self, shell: int) -> tuple[float, float]:
        [hole] = self.states(shell)
        quadrupole = _TYPICAL_QUADRUPOLE * moment(free_atom(self.charge, self.electrons), 2, hole) * bool(hole[1])
        gaps = {other: abs(self.threshold(other) - self.threshold(shell)) for other in self.dipoles(shell)}
        return quadrupole, quadrupole + sum(dipole**2 / gaps[other] for other, dipole in self.dipoles(shell).items())

    def dipoles(self, shell: int) -> dict[int, float]:
        return self._dipoles[shell]

    @cached_property
    def _dipoles(self) -> dict[int, dict[int, float]]:
        """A higher multipole counts as the dipole that it equals at ten bohr."""
        atom, holes = free_atom(self.charge, self.electrons), dict(enumerate(self.bindings, 1))

        def size(a: Orbital, b: Orbital) -> float:
            rank = abs(a[1] - b[1]) or 2
            return abs(moment(atom, rank, a, b)) / 10 ** (rank - 1)

        return {one: {other: size(a, b) for other, b in holes.items() if other != one} for one, a in holes.items()}

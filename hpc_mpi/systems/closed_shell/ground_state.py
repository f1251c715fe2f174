"""The Hartree-Fock ground state: in a basis of its own for planning, and in the splines of a job."""

from functools import cache, lru_cache
from math import ceil, sqrt

import numpy as np

from hpc_mpi.atoms.configurations import configuration
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.basis.splines import Splines
from hpc_mpi.errors import InputError
from hpc_mpi.physics.units import LIGHT_SPEED
from hpc_mpi.systems.closed_shell.core_grid import CoreGrid
from hpc_mpi.systems.closed_shell.hartree_fock import HartreeFock, solve_hartree_fock
from hpc_mpi.systems.closed_shell.shells import shell_name

# The basis for planning is real, and its knots grow geometrically beyond R0. Lengths are times 1/(the ion's charge).
_ORDER, _SPACING, _EVEN_UP_TO, _RADIUS, _END = 10, 1.0, 55.0, 85.0, 450.0
_CORE_SPLINES_PER_ROOT_CHARGE = 4.0
# A job's orbitals end where they have fallen to this share of its basis.accuracy. The cut changes B by 10 to 500
# times their size there, the more the more photons there are.
_TAIL_PER_ACCURACY, _TOLERANCE_PER_ACCURACY = 1e-3, 1e-3
_SMALLEST_TAIL, _LARGEST_TAIL = 1e-10, 1e-3  # below the first, an orbital is lost in its rounding


@cache
def free_atom(charge: int, electrons: int) -> HartreeFock:
    """At the limit of a complete basis. It needs no job."""
    shells, scale = tuple(sorted(configuration(charge, electrons))), 1 / max(1, charge - electrons + 1)
    r0, r_max, core = _EVEN_UP_TO * scale, _END * scale, ceil(_CORE_SPLINES_PER_ROOT_CHARGE * sqrt(charge))
    count = splines_for(_SPACING * scale, _ORDER, r0, r_max, core)
    splines = Splines(Basis(count, _ORDER, 0, r0, r_max, theta=0.0, core_splines=core))
    atom = solve_hartree_fock(CoreGrid(splines, _RADIUS * scale), charge, shells)
    for shell, level in atom.levels.items():
        if level >= 0:
            raise InputError(
                f"Hartree-Fock does not bind the {shell_name(shell)} electrons of this ion. Choose another atom."
            )
    return atom


@lru_cache(4)  # a sweep and its rivals share them
def ground_state(basis: Basis, charge: int, electrons: int) -> HartreeFock:
    """Self-consistent in these very splines, so that the gauges agree as well as the splines allow."""
    atom = free_atom(charge, electrons)
    grid = CoreGrid(Splines(basis), core_radius(atom, basis.accuracy))
    return solve_hartree_fock(grid, charge, tuple(atom.levels), atom.orbitals, _TOLERANCE_PER_ACCURACY * basis.accuracy)


def core_radius(atom: HartreeFock, accuracy: float) -> float:
    """Beyond it the orbitals are too small to matter at this accuracy of σ."""
    largest = np.max([abs(values) for values in atom.orbitals.values.values()], axis=0).ravel()
    tail = np.clip(_TAIL_PER_ACCURACY * accuracy, _SMALLEST_TAIL, _LARGEST_TAIL)
    return float(atom.orbitals.grid.r.ravel()[np.flatnonzero(largest > tail)[-1]])


def moment(atom: HartreeFock, power: int, shell: Orbital, other: Orbital | None = None) -> float:
    """⟨r^power⟩ of an orbital, or between two."""
    return atom.orbitals.grid.moment(power, atom.orbitals.values[shell] * atom.orbitals.values[other or shell])


def spin_orbit_splitting(atom: HartreeFock, shell: Orbital) -> float:
    """(l + ½) α²/2 ⟨V′/r⟩ with Casimir's relativistic factor, which is within a fifth of the measured one."""
    if not (l := shell[1]):
        return 0.0
    grid, values = atom.orbitals.grid, atom.orbitals.values[shell]
    enclosed = np.cumsum(grid.weights * atom.orbitals.density).reshape(grid.r.shape)
    squared = (atom.charge / LIGHT_SPEED) ** 2
    factor = 2 * l * (l + 1) * (((l + 1) ** 2 - squared) ** 0.5 - (l**2 - squared) ** 0.5 - 1) / squared
    return float(factor * (l + 0.5) / (2 * LIGHT_SPEED**2) * grid.moment(-3, (atom.charge - enclosed) * values**2))

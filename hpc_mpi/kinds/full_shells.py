"""What the lines into full shells add to a polarizability. Only a model has them, since it knows no Pauli principle.

Far from it on either side a line adds a smooth part, which belongs to the model's error. The rest is its *peak*.
"""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.atoms.radial_levels import lowest_orbitals
from hpc_mpi.kinds.degenerate_level import path_weights
from hpc_mpi.physics.angular import dipole_coupling
from hpc_mpi.physics.light import Polarization
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.results.flags import LARGEST_TRUSTED_ERROR, Flag
from hpc_mpi.results.statements import Statement

OCCUPIED = Flag(
    "a line into a full shell, which only the model has, changes α or the shift by over 3%.", "Move away from it."
)

_SMALLEST_SHARE = 0.1  # of a usual α. One that is nearer to zero is judged against this
_HIGHEST_SHELL = 7  # that any atom fills
_RADIUS_PER_N_SQUARED, _RADIUS_PER_N = 2, 15  # the turning point of an orbital, and its tail


class Line(NamedTuple):
    """`gap` is the shell's energy less the state's, and `dipole` the reduced element to it, with either sign."""

    L: int
    gap: float
    dipole: float


class Artefact(NamedTuple):
    """What such lines add to a number, the part of that from their peaks, and the size that it usually has."""

    whole: Array
    peak: Array
    usual: Array

    def spoils(self, value: Array) -> Array:
        """Whether the peaks change it by over 3%, or the whole lines by over a factor of two."""
        size, without = self._size(value), self._size(value - self.whole)
        is_peaked = abs(self.peak) > LARGEST_TRUSTED_ERROR * size
        return np.asarray(is_peaked | (abs(self.whole) > np.minimum(size, without)))

    @property
    def moves_a_zero(self) -> Array:
        """The same of the parts that cancel at a zero, which have at least the usual size."""
        return np.asarray((abs(self.peak) > LARGEST_TRUSTED_ERROR * self.usual) | (abs(self.whole) > self.usual))

    def _size(self, value: Array) -> Array:
        return np.asarray(np.maximum(abs(value), _SMALLEST_SHARE * self.usual))

    def notes(self, value: Array, is_ok: Array) -> list[str]:
        share = (abs(self.whole) / self._size(value))[is_ok].max(initial=0)
        return [Statement(_say_smooth_part, np.array([share]))] if share > LARGEST_TRUSTED_ERROR else []


def _say_smooth_part(shares: Array) -> str:
    return (
        "The model has lines into full shells, which the atom lacks. Even far from them, at the points that are not "
        f"flagged, they change α and the shift by up to {shares.max():.0%}. That is part of the model's error."
    )


@cache
def lines_to_full_shells(atom: Atom) -> tuple[Line, ...]:
    lines, n = [], atom.effective_n + 1
    radius = (_RADIUS_PER_N_SQUARED * n**2 + _RADIUS_PER_N * n) / max(1, atom.residual_charge)

    def orbitals(l: int, count: int) -> tuple[Array, Array]:
        return lowest_orbitals(partial(atom.potential, l=l), l, count, atom.charge, radius)

    for L in (atom.l - 1, atom.l + 1):
        for level in atom.full_levels(L) if L >= 0 else ():
            below = np.argmin(abs(np.array(atom.levels(Symmetry(L, L % 2), _HIGHEST_SHELL)) - level))
            (r, own), (_, shell) = orbitals(atom.l, atom.n - atom.l), orbitals(L, int(below) + 1)
            angular = dipole_coupling((0, L), L, (0, atom.l), atom.l, electron=1)
            lines.append(Line(L, level - atom.rough_energy, angular * float(shell[-1] @ (r * own[-1]))))
    return tuple(lines)


def nearness(line: Line, omega: Array) -> Array:
    """From 0 far below or above the line to 1 on it."""
    return np.asarray(np.minimum(omega, abs(line.gap)) / np.maximum(omega, abs(line.gap)))


def artefact_in_alpha(atom: Atom, polarization: Polarization, omega: Array, part: int = 0) -> Artefact:
    """In Re α for this light, or in its scalar `part`, 1."""
    whole, peak = np.zeros((2, *omega.shape))
    for line in lines_to_full_shells(atom):
        absorbed, emitted = atom.occupancy * line.dipole**2 * path_weights(atom, line.L, polarization)[:, part]
        whole += (own := absorbed / (line.gap - omega) + emitted / (line.gap + omega))
        peak += own * nearness(line, omega) ** 2  # its static limit taken off, or above it that of a free electron
    return Artefact(whole, peak, atom.occupancy / (2 * (atom.rough_binding + omega) ** 2))  # a low guess at any ω

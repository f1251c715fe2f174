"""The Hartree-Fock equations of closed shells, solved on a core grid.

F_l = −½ d²/dr² + l(l + 1)/2r² − Z/r + Σ_a (4l_a + 2) [J_a − ½ Σ_λ (l λ l_a; 0 0 0)² K_a^λ],    F_l φ = ε S φ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.basis.splines import band_to_dense
from hpc_mpi.errors import InputError
from hpc_mpi.physics.angular import three_j
from hpc_mpi.systems.closed_shell.core_grid import CoreGrid
from hpc_mpi.systems.closed_shell.shells import capacity

_TOLERANCE = 2e-10  # of the orbitals' coefficients, from one iteration to the next
_MOST_ITERATIONS = 80
_REMEMBERED = 8  # Fock matrices that the extrapolation mixes
_THOMAS_FERMI_LENGTH, _TIETZ = 0.8853, 0.53625  # Tietz's fit to the Thomas-Fermi screening is 1/(1 + 0.53625 x)²


class Orbitals:
    """Occupied orbitals and their field. `coefficients` are those of the grid's splines."""

    def __init__(self, grid: CoreGrid, coefficients: dict[Orbital, Array]) -> None:
        self.grid, self.coefficients = grid, coefficients
        self.values = {shell: grid.values(each) for shell, each in coefficients.items()}
        self.density = np.sum([capacity(shell) * each**2 for shell, each in self.values.items()], axis=0)
        self._exchanges: dict[tuple[int, Orbital, Orbital], Array] = {}

    def of_momentum(self, l: int) -> Array:
        """[spline, orbital], with no columns if no shell has this l."""
        columns = [each for shell, each in self.coefficients.items() if shell[1] == l]
        return np.reshape(columns, (-1, self.grid.size)).T

    def exchange(self, rank: int, left: Orbital, right: Orbital) -> Array:
        """∫∫ (B_i φ_left)(r) r_<^λ / r_>^(λ+1) (B_j φ_right)(r′)."""
        if left > right:
            return self.exchange(rank, right, left).T
        if (rank, left, right) not in self._exchanges:
            self._exchanges[rank, left, right] = self.grid.exchange(rank, self.values[left], self.values[right])
        return self._exchanges[rank, left, right]

    def fock_exchange(self, l: int) -> Array:
        """The part of F_l that is not local."""
        matrix = np.zeros((self.grid.size, self.grid.size))
        for shell in self.coefficients:
            for rank in range(abs(l - shell[1]), l + shell[1] + 1, 2):
                weight = capacity(shell) / 2 * three_j(l, rank, shell[1], 0, 0, 0) ** 2
                matrix -= weight * self.exchange(rank, shell, shell)
        return matrix

    @cached_property
    def hartree(self) -> Array:
        return self.grid.local(self.grid.potential(0, self.density))


@dataclass(frozen=True, eq=False)
class HartreeFock:
    """`levels` are the orbital energies ε. Each orbital is positive near the nucleus."""

    charge: int
    orbitals: Orbitals
    levels: dict[Orbital, float]
    energy: float


def solve_hartree_fock(
    grid: CoreGrid,
    charge: int,
    shells: tuple[Orbital, ...],
    start: Orbitals | None = None,
    tolerance: float = _TOLERANCE,
) -> HartreeFock:
    """Iterates from the `start` or from a Thomas-Fermi atom, with Pulay's extrapolation (Chem. Phys. Lett. 73, 393)."""
    splines, own, momenta = grid.splines, slice(grid.orbital_splines), range(max(l for _, l in shells) + 1)
    overlap, radial, barrier = (
        band_to_dense(band[: grid.size]).real
        for band in (splines.overlap, splines.kinetic - charge * splines.moment(-1), splines.centrifugal)
    )
    bare = np.array([radial + l * (l + 1) * barrier for l in momenta])
    if start is None:
        screening = grid.local(_thomas_fermi_screening(grid.r, charge, sum(map(capacity, shells))))
        coefficients = _lowest_orbitals(bare + screening, overlap, own, charge, shells)
    else:
        coefficients = _projected(start, grid, overlap[own, own])
    fields, errors = list[Array](), list[Array]()
    for _ in range(_MOST_ITERATIONS):
        orbitals = Orbitals(grid, coefficients)
        field = np.array([orbitals.hartree + orbitals.fock_exchange(l) for l in momenta])
        fock = bare + field
        unmixed = _lowest_orbitals(fock, overlap, own, charge, shells)
        change = np.concatenate([unmixed[shell] - coefficients[shell] for shell in shells])
        if abs(change).max() < max(tolerance, _TOLERANCE) and (fields or start is None):  # a start is not orthonormal
            levels = {shell: float(c @ fock[shell[1]] @ c) for shell, c in coefficients.items()}
            twice_counted = {shell: float(c @ field[shell[1]] @ c) for shell, c in coefficients.items()}
            energy = sum(capacity(shell) * (levels[shell] - twice_counted[shell] / 2) for shell in shells)
            return HartreeFock(charge, orbitals, levels, energy)
        fields.append(field)
        errors.append(np.concatenate([_commutator(fock[l], overlap, orbitals.of_momentum(l), own) for l in momenta]))
        mixed = np.tensordot(_pulay_weights(np.array(errors[-_REMEMBERED:])), fields[-_REMEMBERED:], 1)
        coefficients = _lowest_orbitals(bare + mixed, overlap, own, charge, shells)
    raise InputError(
        f"Hartree-Fock did not converge in {_MOST_ITERATIONS} iterations. The ion may not be bound. "
        "If you gave basis.splines or basis.core_splines, raise them."
    )


def _projected(orbitals: Orbitals, grid: CoreGrid, overlap: Array) -> dict[Orbital, Array]:
    """On the splines of another grid."""
    theirs, own = (each.splines.sample(grid.r.ravel())[0].real for each in (orbitals.grid, grid))
    values = theirs[:, : orbitals.grid.size] @ np.transpose(list(orbitals.coefficients.values()))
    found = np.linalg.solve(overlap, own[:, : len(overlap)].T @ (grid.weights.reshape(-1, 1) * values))
    return dict(zip(orbitals.coefficients, np.pad(found, [(0, grid.size - len(found)), (0, 0)]).T, strict=True))


def _thomas_fermi_screening(r: Array, charge: int, electrons: int) -> Array:
    x = r * charge ** (1 / 3) / _THOMAS_FERMI_LENGTH
    return (min(electrons, charge) - 1) * (1 - 1 / (1 + _TIETZ * x) ** 2) / r


def _lowest_orbitals(
    fock: Array, overlap: Array, own: slice, charge: int, shells: tuple[Orbital, ...]
) -> dict[Orbital, Array]:
    """From the largest eigenvalues of (F + Z²)⁻¹. Those of F reach 1e9 at the nucleus, and would blur the lowest."""
    orbitals = {}
    for l, matrix in enumerate(fock):
        wanted = [shell for shell in shells if shell[1] == l]
        last = (own.stop - len(wanted), own.stop - 1)
        inverse_levels, vectors = eigh(
            overlap[own, own], (matrix + charge**2 * overlap)[own, own], subset_by_index=last
        )
        for shell, vector in zip(wanted, (vectors / np.sqrt(inverse_levels)).T[::-1], strict=True):
            first_lobe = vector[np.argmax(abs(vector) > 1e-3 * abs(vector).max())]
            orbitals[shell] = np.pad(vector * np.sign(first_lobe), (0, len(overlap) - own.stop))
    return {shell: orbitals[shell] for shell in shells}


def _commutator(fock: Array, overlap: Array, occupied: Array, own: slice) -> Array:
    """F ρ S − S ρ F, which vanishes at self-consistency. Its rows and columns are scaled to even out the rounding."""
    scale = 1 / np.sqrt(1 + abs(np.diag(fock)[own, None]))
    product = (scale * (fock @ occupied)[own]) @ (scale * (overlap @ occupied)[own]).T
    return np.asarray(product - product.T).ravel()


def _pulay_weights(errors: Array) -> Array:
    """They add up to 1, and make the mixed error as small as it can be."""
    differences = errors[:-1] - errors[-1]
    sizes = np.linalg.norm(differences, axis=1)
    earlier = np.linalg.lstsq(differences.T / sizes, -errors[-1], rcond=1e-10)[0] / sizes
    return np.append(earlier, 1 - earlier.sum())

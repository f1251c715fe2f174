"""What the two ways to a Floquet state share. A system whose blocks are bands takes one, and any other the other."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import ceil, sqrt
from typing import Any, ClassVar, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import Basis
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.degenerate_level import level_of
from hpc_mpi.kinds.floquet.matrix import FloquetBlocks
from hpc_mpi.kinds.floquet.truncation import Truncation, photons_to_ionize, quiver_radius
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.planning.cost import COMPLEX_BYTES, Cost
from hpc_mpi.solvers.eigen.davidson import Subspace
from hpc_mpi.solvers.linear.equation import Equation, Solver
from hpc_mpi.systems.system import system_of

CAPACITY = 36
ROUNDING = 2e-15
VECTOR_BYTES = 130 * COMPLEX_BYTES  # for each unknown: those that the search keeps, with their products

_LEAST_TRADED, _MOST_TRADED, _SPARE_PER_TRADED = 1e-9, 0.3, 1.5
_INVERSE_TOLERANCE = 1e-5
_MOST_L_OF_PHOTONS = 5  # further photons hardly raise L


class Search(NamedTuple):
    """`bra` is S times the initial state. With `alone`, a communicator of one rank, MUMPS does the inverting.

    `level` has the initial state and then the others of its energy, which is `level_energy`.
    """

    block: Any
    bra: Array
    solver: Solver
    heartbeat: Callable[[], None]
    alone: Any
    level: Array
    level_energy: complex

    def inverted(self, shift: complex, vector: Array) -> Array:
        """(σS − H)⁻¹S times a vector."""
        self.heartbeat()
        equation = Equation(self.block.dressing, shift, self.block.overlap(vector), _INVERSE_TOLERANCE)
        return np.asarray(self.solver.solve(equation).vector)

    def likeliest(self, space: Subspace, energies: Array, weights: Array) -> Array:
        """The place of the Ritz state that is most like the initial one."""
        initial = self.block.rows_of[0, self.block.operators.atom.symmetry]
        overlaps = space.vectors[:, initial] @ self.bra @ weights
        return np.argmax(abs(overlaps) / np.linalg.norm(weights, axis=0), keepdims=True)


class Found(NamedTuple):
    """`error` is the solver's, in the real and the imaginary part."""

    energy: complex
    error: complex
    vector: Array
    iterations: int


def mean_energy(block: Any, vector: Array) -> complex:
    """xᵀHx/xᵀSx. A bound state is real, so the width is free of the rounding that a subspace's eigenvalue has."""
    return complex(-(vector @ block.apply(0.0, vector)) / (vector @ block.overlap(vector)))


class Method(ABC):
    matrix: ClassVar[type[FloquetBlocks]]
    digits: ClassVar[float]  # of the amplitudes that the first try keeps, which is half those of the rate
    spared: ClassVar[int]  # blocks and partial waves that the first try leaves to the next
    photons_beyond: ClassVar[int]  # those above threshold that the knots must follow
    is_shared: ClassVar[bool]  # whether a group of ranks can work on one state

    def __init__(self, atom: Atom) -> None:
        self.atom = atom

    def first_truncation(self, omega: float, intensity: float) -> Truncation:
        """An electron of momentum k trades about k E0/ω² photons with the field. The search grows from here."""
        atom, fewest = self.atom, photons_to_ionize(self.atom, omega, intensity)
        traded = quiver_radius(omega, intensity) * sqrt(2 * (atom.rough_binding + omega))
        # Each further photon is weaker by about the square of that, until the accuracy is reached.
        spare = ceil(self.digits / -np.log10(np.clip(traded, _LEAST_TRADED, _MOST_TRADED)) + _SPARE_PER_TRADED * traded)
        highest_L = level_of(atom)[-1].l + min(fewest, _MOST_L_OF_PHOTONS) + ceil(spare / 2)
        return Truncation(spare, fewest + spare - self.spared, highest_L - self.spared)

    def natural_sizes(self, basis: Basis, highest_L: int) -> list[int]:
        """The unknowns of the blocks of two neighbouring photon numbers."""
        return [system_of(self.atom).unknowns(basis, Symmetry(L, L % 2)) for L in range(highest_L + 1)]

    @abstractmethod
    def accuracy(self, basis: Basis) -> float: ...

    @abstractmethod
    def bytes(self, job: Job, truncation: Truncation, solver: str) -> float: ...

    @abstractmethod
    def seconds(self, job: Job, truncation: Truncation, whole: Cost) -> float: ...

    @abstractmethod
    def bound_energy(self, in_basis: complex) -> complex:
        """What the shift is counted from. The contour gives even a bound state a tiny width, which is no rate."""

    @abstractmethod
    def find(self, search: Search, target: complex, starts: list[Array], accuracy: float) -> Found: ...

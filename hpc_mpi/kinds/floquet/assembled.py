"""A Floquet state from the assembled matrix and its exact inverse."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import linalg, sparse

from hpc_mpi.arrays import Array
from hpc_mpi.basis.operators import Operator, Rows
from hpc_mpi.basis.settings import Basis
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.floquet.level import likeliest_of_level
from hpc_mpi.kinds.floquet.matrix import FloquetBlocks
from hpc_mpi.kinds.floquet.method import CAPACITY, ROUNDING, VECTOR_BYTES, Found, Method, Search
from hpc_mpi.kinds.floquet.truncation import Truncation
from hpc_mpi.planning.cost import COMPLEX_BYTES, PYTHON_BYTES, Cost
from hpc_mpi.planning.machine import gemm_speed
from hpc_mpi.solvers.eigen.davidson import Subspace
from hpc_mpi.solvers.eigen.eigenstates import eigenstates_near
from hpc_mpi.solvers.linear.equation import Equation, NotConverged

_ACCURACY = 2e-6  # it is cheap, so it always gets this
_MOST_SHIFTS = 4
# How far from the state the shift is put, so that its matrix is not singular. Weak light splits a level by less.
_BESIDE, _BESIDE_PER_PONDEROMOTIVE = (3e-10, 3e-5), 1e-3
_BOUND_TAIL = 1e-20  # of the energy: the contour absorbs as much of the bound state
# Fits to timings. Each number of photons has a dense inverse, of about half the unknowns of two.
_DENSE_SHARE, _SPARE_INVERSES = 0.75, 4
_OPERATIONS, _PER_CUBE, _PER_SQUARE, _MUMPS_FACTOR = 5e7, 70, 4e4, 2


class FloquetMatrix(FloquetBlocks):
    """It is inverted one number of photons after the other."""

    has_exact_inverse = True
    _factors: tuple[complex, Operator] | None = None

    @cached_property
    def matrices(self) -> dict[str, sparse.csr_matrix]:
        atomic, gauge = [self.operators.block(symmetry).matrices for _, symmetry in self.rows_of], self.dressing.gauge
        diagonal = [
            own["hamiltonian"] - n * self.photon * own["overlap"]
            for (n, _), own in zip(self.rows_of, atomic, strict=True)
        ]
        entries = []
        for (lower, upper), factor in self.couplings.items():
            dipole = self.operators.dipole_matrix(gauge, lower[1].L, upper[1].L).tocoo()
            entries.append(
                (factor * dipole.data, dipole.row + self.rows_of[upper].start, dipole.col + self.rows_of[lower].start)
            )
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        rising = sparse.csr_matrix((values, (rows, columns)), shape=(self.size, self.size))
        hamiltonian = sparse.block_diag(diagonal, "csr") + rising + rising.T
        return {"hamiltonian": hamiltonian, "overlap": sparse.block_diag([own["overlap"] for own in atomic], "csr")}

    def apply(self, energy: float, vector: Array) -> Array:
        return energy * self.overlap(vector) - self.matrices["hamiltonian"] @ vector

    apply_roughly = apply

    def overlap(self, vector: Array) -> Array:
        return self.matrices["overlap"] @ vector

    def preconditioner(self, energy: complex) -> Operator:
        if self._factors is None or self._factors[0] != energy:
            self._factors = None
            self._factors = energy, self._inverse(energy)
        return self._factors[1]

    def _inverse(self, energy: complex) -> Operator:
        """A continued fraction of matrices."""
        matrix = (energy * self.matrices["overlap"] - self.matrices["hamiltonian"]).tocsr()
        starts = sorted(
            {min(rows.start for (own, _), rows in self.rows_of.items() if own == n) for n, _ in self.rows_of}
        )
        levels = [slice(start, end) for start, end in zip(starts, [*starts[1:], self.size], strict=True)]
        rising = [matrix[upper, lower] for lower, upper in pairwise(levels)]
        inverses = [linalg.inv(matrix[levels[0], levels[0]].toarray())]
        for level, step in zip(levels[1:], rising, strict=True):
            inverses.append(linalg.inv(matrix[level, level].toarray() - step @ (step @ inverses[-1]).T, True, False))

        def solve(source: Array) -> Array:
            parts = [inverses[0] @ source[levels[0]]]
            for level, step, inverse in zip(levels[1:], rising, inverses[1:], strict=True):
                parts.append(inverse @ (source[level] - step @ parts[-1]))
            for index in reversed(range(len(rising))):
                parts[index] -= inverses[index] @ (rising[index].T @ parts[index + 1])
            return np.concatenate(parts)

        return solve

    def row_lengths(self, matrix: str, start: int, stop: int, end_column: int) -> Array:
        return np.diff(sparse.triu(self.matrices[matrix], format="csr")[start:stop, :end_column].indptr)

    def rows(self, matrix: str, start: int, stop: int) -> Iterator[Rows]:
        upper = sparse.triu(self.matrices[matrix], format="csr")[start:stop]
        yield Rows(np.diff(upper.indptr), upper.indices, upper.data)


class Assembled(Method):
    matrix, digits, spared, photons_beyond, is_shared = FloquetMatrix, 3.2, 0, 2, True

    def accuracy(self, basis: Basis) -> float:
        return _ACCURACY

    def bytes(self, job: Job, truncation: Truncation, solver: str) -> float:
        size, levels = sum(self.natural_sizes(job.basis, truncation.highest_L)), truncation.photon_blocks
        inverses = COMPLEX_BYTES * (levels + _SPARE_INVERSES) * (_DENSE_SHARE * size) ** 2
        return PYTHON_BYTES + VECTOR_BYTES * levels * size + inverses

    def seconds(self, job: Job, truncation: Truncation, whole: Cost) -> float:
        size = sum(self.natural_sizes(job.basis, truncation.highest_L)) / 2
        operations = truncation.photon_blocks * (_OPERATIONS + _PER_CUBE * size**3 + _PER_SQUARE * size**2)
        return operations / gemm_speed() * (1 if whole.solver == "krylov" else _MUMPS_FACTOR)

    def bound_energy(self, in_basis: complex) -> complex:
        return in_basis.real

    def find(self, search: Search, target: complex, starts: list[Array], accuracy: float) -> Found:
        """A few exact solves show which state is wanted. The eigensolver then finds it from a shift beside it."""
        block, scale, count = search.block, self.atom.screened_charge**2, 0
        ponderomotive = (block.dressing.field / (2 * block.dressing.omega)) ** 2
        beside = np.clip(_BESIDE_PER_PONDEROMOTIVE * ponderomotive / scale, *_BESIDE)
        if len(search.level) > 1 and (found := likeliest_of_level(search, target, 1j * beside * scale)):
            return Found(*_by_flux(block, found.energy, found.vector), found.iterations)
        for _ in range(_MOST_SHIFTS):
            shift, space = target + 1j * beside * scale, Subspace(block, CAPACITY)
            for start in starts:
                space.add(start)
            vector, size, gap = starts[-1], np.inf, 0.0
            while space.count < CAPACITY:
                # Beside the state, only inverting the state itself gains anything.
                is_near = size == np.inf or abs(target - shift) < 0.1 * gap
                space.add(search.inverted(shift, vector if is_near else space.vectors[-1]))
                energies, weights = space.ritz_pairs()
                [best] = search.likeliest(space, energies, weights)
                _, [vector], _, [size] = space.states(energies[[best]], weights[:, [best]])
                target, gap = energies[best], abs(np.delete(energies, best) - shift).min()
                if size < max(1e-11, beside / 300):
                    break
            count, starts = count + space.count, [starts[0], vector]
            if size < 1e-5 and abs(target - shift) < 0.5 * gap:
                [state] = eigenstates_near(block, search.solver, Equation(block.dressing, shift, vector, 1e-11), 1, 6)
                if abs(state.energy - target) < 1e-4 * scale:
                    return Found(*_by_flux(block, state.energy, search.inverted(shift, state.vector)), count)
        raise NotConverged("no Floquet state stands out: lower the intensity")


def _by_flux(block: Any, energy: complex, vector: Array) -> tuple[complex, complex, Array]:
    """The width from what the contour absorbs. That has no rounding from the bound part, however small it is."""
    x = vector / np.sqrt(vector @ block.overlap(vector))
    hamiltonian, overlap = block.matrices["hamiltonian"], block.matrices["overlap"]
    absorbed = np.vdot(x, hamiltonian.imag @ x) - energy.real * np.vdot(x, overlap.imag @ x)
    is_tiny, noise = abs(energy.imag) < 1e-7 * abs(energy), ROUNDING * abs(energy)
    imaginary = (absorbed / np.vdot(x, overlap.real @ x)).real if is_tiny else energy.imag
    return (
        complex(energy.real, imaginary),
        complex(10 * noise, 1e-9 * abs(imaginary) + (_BOUND_TAIL * abs(energy) if is_tiny else noise)),
        x,
    )

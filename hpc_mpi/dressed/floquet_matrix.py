"""The Floquet matrix: a block of the atom for each number of photons and L, joined by the dipole.

Block n has the energy E + nω, and a phase that makes the whole matrix symmetric.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from hpc_mpi.arrays import Array
from hpc_mpi.basis.discretize import discretize
from hpc_mpi.basis.settings import Basis
from hpc_mpi.basis.system import Operator, Rows
from hpc_mpi.physics.atom import Atom, Symmetry
from hpc_mpi.physics.chain import transfer
from hpc_mpi.physics.light import Colour, Light
from hpc_mpi.planning.dressing import Truncation

Place = tuple[int, Symmetry]
"""The photons that have been absorbed, and the atom's symmetry."""


class Dressing(NamedTuple):
    """All that the matrix depends on, so that each rank of a group can make it. `m` is that of the initial state."""

    basis: Basis
    omega: float
    field: float
    gauge: str
    m: int
    truncation: Truncation


def couplings(atom: Atom, light: Light, dressing: Dressing) -> dict[tuple[Place, Place], float]:
    """The angular factor from each block to one with a photon more, for all that the initial state is joined to."""
    colour, (emitted, absorbed, highest) = Colour(0, 0, light.polarization), dressing.truncation
    turn = next(q for q, part in colour.spherical_components().items() if abs(part) > 0.5)
    unit = colour.spherical_components()[turn]
    found, waiting, seen = {}, [(0, atom.symmetry)], {(0, atom.symmetry)}
    for place in waiting:
        n, (L, parity) = place
        for other in ((n + step, Symmetry(L + change, 1 - parity)) for step in (-1, 1) for change in (-1, 0, 1)):
            lower, upper = sorted((place, other))
            M = dressing.m + turn * lower[0]
            is_kept = -emitted <= other[0] <= absorbed and abs(dressing.m + turn * other[0]) <= other[1].L <= highest
            if is_kept and atom.allows(other[1]):
                factor = transfer(lower[1].L, upper[1].L, colour)[M + lower[1].L, M + turn + upper[1].L] / unit
                if factor:
                    found[lower, upper] = float(factor.real)
                    waiting += {other} - seen
                    seen.add(other)
    return found


class FloquetBlocks:
    """It acts block by block, and its preconditioner is that of the atom with no light."""

    def __init__(self, system: Any, light: Light, dressing: Dressing) -> None:
        atom, self.system, self.dressing = system.atom, system, dressing
        amplitude = dressing.field / 2 / (dressing.omega if dressing.gauge == "velocity" else 1)
        self.couplings = {
            pair: atom.coupling(dressing.gauge) * amplitude * factor
            for pair, factor in couplings(atom, light, dressing).items()
        }
        places, self.photon = (
            sorted({place for pair in self.couplings for place in pair}),
            dressing.omega / atom.reduced_mass,
        )
        ends = np.cumsum([system.block(symmetry).size for _, symmetry in places]).tolist()
        self.rows_of = {place: slice(start, end) for place, start, end in zip(places, [0, *ends], ends, strict=False)}
        self.size = ends[-1]
        self.inverse_of: Callable[[Symmetry, complex], Operator] = lambda symmetry, energy: system.block(
            symmetry
        ).preconditioner(energy)

    def spread(self, parts: dict[Place, Array]) -> Array:
        vector = np.zeros(self.size, complex)
        for place in parts.keys() & self.rows_of.keys():
            vector[self.rows_of[place]] = parts[place]
        return vector

    def parts(self, vector: Array) -> dict[Place, Array]:
        return {place: vector[rows] for place, rows in self.rows_of.items()}

    def apply(self, energy: float, vector: Array) -> Array:
        parts, gauge = self.parts(vector), self.dressing.gauge
        result = np.concatenate(
            [self.system.block(symmetry).apply(energy + n * self.photon, x) for (n, symmetry), x in parts.items()]
        )
        for (lower, upper), factor in self.couplings.items():
            result[self.rows_of[upper]] -= factor * self.system.dipole(gauge, lower[1], upper[1], parts[lower])
            result[self.rows_of[lower]] -= factor * self.system.transposed_dipole(
                gauge, lower[1], upper[1], parts[upper]
            )
        return result

    def overlap(self, vector: Array) -> Array:
        return np.concatenate(
            [self.system.block(symmetry).overlap(x) for (_, symmetry), x in self.parts(vector).items()]
        )

    def preconditioner(self, energy: complex) -> Operator:
        inverses = [self.inverse_of(symmetry, energy + n * self.photon) for n, symmetry in self.rows_of]
        return lambda vector: np.concatenate(
            [invert(x) for invert, x in zip(inverses, self.parts(vector).values(), strict=True)]
        )


class FloquetMatrix(FloquetBlocks):
    """For one electron it is small enough to assemble, and to invert one number of photons after the other."""

    _factors: tuple[complex, Operator] | None = None

    @cached_property
    def matrices(self) -> dict[str, sparse.csr_matrix]:
        atomic, gauge = [self.system.block(symmetry).matrices for _, symmetry in self.rows_of], self.dressing.gauge
        diagonal = [
            own["hamiltonian"] - n * self.photon * own["overlap"]
            for (n, _), own in zip(self.rows_of, atomic, strict=True)
        ]
        entries = []
        for (lower, upper), factor in self.couplings.items():
            dipole = self.system.dipole_matrix(gauge, lower[1].L, upper[1].L).tocoo()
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


class FloquetSystem:
    """To the solvers, a `Dressing` is the symmetry of a block."""

    def __init__(self, atom: Atom, light: Light) -> None:
        self.atom, self.field_free = atom, lru_cache(2)(partial(discretize, atom))
        kind, field_free = FloquetMatrix if atom.electrons == 1 else FloquetBlocks, self.field_free
        self.block: Callable[[Any], Any] = lru_cache(1)(lambda key: kind(field_free(key.basis), light, key))

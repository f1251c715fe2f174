"""Small spaces that learn to hold the solutions of one block at many energies, real or complex.

An equation is solved in the space, and its true residual is estimated by a few random vectors.
Where that is too large, the whole basis solves it, and the solution joins the space.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array, norms
from hpc_mpi.basis.system import Block, Operator
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.solvers.gmres import Equation, Solver

PROBES = 6
MOST_VECTORS = 600
_OVERSOLVE = 0.05  # noise in the vectors is magnified between their energies
_WATCHED = 40
_ELEMENTS_AT_ONCE = 2e6


class NotLearnt(Exception):
    """With what went wrong."""


class Sources(NamedTuple):
    """`tested()` gives all as [energy, test, source], for the space as it is. `whole` gives one in full."""

    tested: Callable[[], Array]
    whole: Callable[[int, int], Array]


class LearntSpace:
    """`tests` are the probes, and then the orthonormal vectors V. Vectors are only ever added.

    Equations are tested with the complex conjugates of these. Without that, two outgoing waves would have
    nearly no overlap, and the small matrix would be singular.
    """

    def __init__(self, block: Block, symmetry: Symmetry, heartbeat: Callable[[], None]) -> None:
        self._heartbeat = heartbeat
        self.block, self.symmetry, self.count, self.iterations = block, symmetry, 0, 0
        self._tests = np.random.default_rng(0).normal(size=(PROBES, 2 * block.size)).view(complex) / np.sqrt(2 * PROBES)
        self._projected = np.zeros((2, PROBES, 0), complex)  # S and H

    @property
    def tests(self) -> Array:
        return self._tests[: PROBES + self.count]

    @property
    def vectors(self) -> Array:
        return self._tests[PROBES : PROBES + self.count]

    @property
    def overlap(self) -> Array:
        return self._projected[0, PROBES:]

    @property
    def levels(self) -> Array:
        """The poles that the space has learnt."""
        return np.linalg.eigvals(np.linalg.solve(self.overlap, self._projected[1, PROBES:]))

    def populations(self, states: Array) -> Array:
        """⟨x|x⟩ of states [..., vector]."""
        known = self._projected[0, PROBES : PROBES + states.shape[-1], : states.shape[-1]]
        return abs((states.conj() * (states @ known.T)).sum(axis=-1))

    def whole(self, state: Array) -> Array:
        return state @ self.vectors[: len(state)]

    def add(self, vector: Array) -> bool:
        """Whether it brought anything new."""
        new, n = vector / (np.linalg.norm(vector) or 1), self.count
        for _ in range(2):
            new = new - (self.vectors @ new.conj()).conj() @ self.vectors
        if not (norm := np.linalg.norm(new)) > 1e-14:
            return False
        if len(self._tests) == PROBES + n:
            self._tests = np.concatenate([self._tests, np.empty((min(1 + n, 24), len(new)), complex)])
        self._tests[PROBES + n] = new = new / norm
        self.count += 1
        on_new, on_test = (np.array([self.block.overlap(x), -self.block.apply(0.0, x)]) for x in (new, new.conj()))
        self._projected = np.pad(self._projected, [(0, 0), (0, 1), (0, 1)])
        self._projected[:, PROBES + n] = on_test @ self.vectors.T
        self._projected[:, :, n] = (on_new.conj() @ self.tests.T).conj()
        return True

    def solve(self, energies: Array, tested: Array) -> tuple[Array, Array]:
        """States [energy, vector, source] of (E S − H) x = b, and the sizes of their residuals."""
        (overlap, hamiltonian), states = self._projected, np.zeros_like(tested[:, PROBES:])
        chunk = max(1, int(_ELEMENTS_AT_ONCE / (self.count + 1) ** 2))
        for part in (slice(start, start + chunk) for start in range(0, len(energies) * bool(self.count), chunk)):
            matrices = energies[part, None, None] * overlap[PROBES:] - hamiltonian[PROBES:]
            states[part] = np.linalg.solve(matrices, tested[part, PROBES:])
        missed = tested[:, :PROBES] - energies[:, None, None] * (overlap[:PROBES] @ states)
        return states, norms((missed + hamiltonian[:PROBES] @ states).swapaxes(1, 2))

    def learn(self, solver: Solver, energies: Array, sources: Sources, allowed: Array) -> tuple[Array, float]:
        """Solve until no residual [energy, source] is above the `allowed` one. Returns also their worst ratio."""
        tested = sources.tested()
        allowed, lessons = np.broadcast_to(allowed, tested.shape[::2]), np.zeros(tested.shape[::2], int)
        while True:
            states, missed = self.solve(energies, tested)
            excess = missed / allowed
            # A third lesson on one equation would only add rounding.
            if not len(rows := np.flatnonzero(((excess > 1) & (lessons < 2)).any(axis=1))):
                return states, float(excess.max())
            rows = rows[:: -(-len(rows) // _WATCHED)]  # the others mostly pass once these do
            states, excess = states[rows], excess[rows]
            while (open_excess := excess * (lessons[rows] < 2)).max() > 1:
                place, column = map(int, np.unravel_index(np.argmax(open_excess), excess.shape))
                row, guess = int(rows[place]), self.whole(states[place, :, column]) if self.count else None
                equation = Equation(self.symmetry, complex(energies[row]), sources.whole(row, column), 0.0, guess)
                lessons[row, column] += 1 if self._take_lesson(solver, equation, allowed[row, column]) else 2
                rows, tested = rows[excess.max(axis=1) > 1], sources.tested()
                states, missed = self.solve(energies[rows], tested[rows])
                excess = missed / allowed[rows]

    def _take_lesson(self, solver: Solver, equation: Equation, allowed: float) -> bool:
        self._heartbeat()
        if self.count >= MOST_VECTORS:
            raise NotLearnt(f"L = {self.symmetry.L} needs over {MOST_VECTORS} vectors: lower basis.r0")
        wanted = np.clip(_OVERSOLVE * allowed / np.linalg.norm(equation.source), 1e-12, 1e-2)
        solution = solver.solve(replace(equation, tolerance=float(wanted)))
        if solution.residual > 0.1:
            raise NotLearnt(f"L = {self.symmetry.L}: {solution.trouble}")
        self.iterations += solution.iterations
        return self.add(solution.vector)


class Link:
    """An operator from one space to another, with its transpose. If `plain`, the tests are not conjugated."""

    def __init__(
        self, source: LearntSpace, target: LearntSpace, forward: Operator, backward: Operator, plain: bool = False
    ) -> None:
        self._turned: Callable[[Array], Array] = np.asarray if plain else np.conj
        self.source, self.target, self._forward, self._backward = source, target, forward, backward
        self._matrix, self._of_first = np.zeros((0, 0), complex), np.zeros(0, complex)

    def whole(self, state: Array) -> Array:
        return self._forward(self.source.whole(state))

    def tested(self, states: Array) -> Array:
        """Of states [..., vector], which may be from before the source grew."""
        return states @ self._updated()[:, : states.shape[-1]].T

    def _updated(self) -> Array:
        (rows, columns), tests, vectors = self._matrix.shape, self.target.tests, self.source.vectors
        if (rows, columns) != (len(tests), len(vectors)):
            self._matrix = np.pad(self._matrix, [(0, len(tests) - rows), (0, len(vectors) - columns)])
            for row in range(rows, len(tests)) if columns > 1 else ():
                self._matrix[row, :columns] = vectors[:columns] @ self._backward(self._turned(tests[row]))
            if columns == 1:  # as for a bound state, whose image is worth keeping
                self._matrix[rows:, 0] = self._turned(tests[rows:] @ self._turned(self._of_first))
            for column in range(columns, len(vectors)):
                image = self._forward(vectors[column])
                self._matrix[:, column] = self._turned(tests @ self._turned(image))
                self._of_first = self._of_first if column else image
        return self._matrix

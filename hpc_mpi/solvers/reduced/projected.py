"""An operator between two reduced spaces, kept up to date as those grow."""

from collections.abc import Callable

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.operators import Operator
from hpc_mpi.solvers.reduced.space import ReducedSpace


class ProjectedOperator:
    """An operator from one space to another, with its transpose. If `plain`, the tests are not conjugated."""

    def __init__(
        self, source: ReducedSpace, target: ReducedSpace, forward: Operator, backward: Operator, plain: bool = False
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

"""PETSc and SLEPc, initialized, and the glue between their objects and numpy's."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import petsc4py

from hpc_mpi.arrays import Array
from hpc_mpi.basis.system import Operator
from hpc_mpi.solvers.stack import ARGUMENTS

# Each call adds a collective clean-up at exit, so one that only the solving ranks made would hang them.
if "petsc4py.PETSc" not in sys.modules:
    petsc4py.init(ARGUMENTS)

from petsc4py import PETSc
from slepc4py import SLEPc

__all__ = ["PETSc", "SLEPc", "Shell", "destroying", "shell_matrix"]


class Shell:
    """A function on arrays as the context of a PETSc matrix or preconditioner.

    An exception cannot cross PETSc's C code cleanly, so it is kept for `reraise`. Until then `after_error`
    stands in, and must make the iteration end soon.
    """

    def __init__(self, operator: Operator, after_error: Operator = lambda vector: vector * float("nan")) -> None:
        self._operator, self._after_error = operator, after_error
        self._error: BaseException | None = None

    def mult(self, _: Any, source: Any, target: Any) -> None:
        try:
            target.array_w[:] = self._operator(source.array_r)
        except BaseException as error:
            self._error, self._operator = error, self._after_error
            target.array_w[:] = self._operator(source.array_r)

    apply = mult

    def reraise(self) -> None:
        if self._error is not None:
            raise self._error


def shell_matrix(size: int, shell: Shell) -> Any:
    matrix = PETSc.Mat().createPython((size, size), shell, comm=PETSc.COMM_SELF)
    matrix.setUp()
    return matrix


@contextmanager
def destroying(*objects: Any) -> Iterator[tuple[Any, ...]]:
    """Left to the garbage collector, PETSc's objects leak memory and communicators."""
    try:
        yield objects
    finally:
        for each in objects:
            each.destroy()


class Cycles(ExitStack):
    """Cycles of flexible GMRES, as a context. `budget` is the most iterations, which PETSc's options may change."""

    def __init__(self, size: int, operator: Operator, preconditioner: Operator, prefix: str, budget: int) -> None:
        super().__init__()
        self._shells = Shell(operator), Shell(preconditioner)
        matrix, ksp = shell_matrix(size, self._shells[0]), PETSc.KSP().create(PETSc.COMM_SELF)
        self._ksp, self._correction, self._source, _ = self.enter_context(destroying(ksp, *matrix.createVecs(), matrix))
        ksp.setOptionsPrefix(f"{prefix}_")
        ksp.setOperators(matrix)
        ksp.setType("fgmres")
        ksp.getPC().setType("python")
        ksp.getPC().setPythonContext(self._shells[1])
        ksp.setTolerances(atol=0, max_it=budget)
        ksp.setFromOptions()
        self.budget = int(ksp.getTolerances()[3])

    def run(self, source: Array, reduction: float, length: int) -> tuple[Array, int, float]:
        """The solution, the iterations, and the reduction of the residual that they report."""
        self._source.array_w[:] = source
        self._ksp.setGMRESRestart(length)
        self._ksp.setTolerances(rtol=reduction, max_it=length)
        self._ksp.solve(self._source, self._correction)
        for shell in self._shells:
            shell.reraise()
        reached = self._ksp.getResidualNorm() / self._source.norm()
        return self._correction.array_r.copy(), max(1, self._ksp.getIterationNumber()), reached

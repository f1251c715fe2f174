"""PETSc and SLEPc, initialized, and the glue between their objects and numpy's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import petsc4py

from hpc_mpi.basis.system import Operator
from hpc_mpi.solvers.stack import ARGUMENTS

petsc4py.init(ARGUMENTS)

from petsc4py import PETSc  # noqa: E402
from slepc4py import SLEPc  # noqa: E402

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

"""PETSc's flexible GMRES on a block's matrix-free operator, judged by the true residual."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Protocol

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.system import Block, Operator
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.solvers.petsc import PETSc, Shell, destroying, shell_matrix

# Restarted GMRES stalls among the many states near the double-ionization threshold, so each cycle that
# does not finish is followed by one twice as long. PETSc allocates only the vectors that it gets to use.
FIRST_CYCLE = 100


@dataclass(frozen=True)
class Solution:
    """`residual` is ‖b − (E S − H) x‖ / ‖b‖. `trouble` says why it is above the tolerance, if it is."""

    vector: Any
    residual: float
    iterations: int
    method: str
    trouble: str = ""


@dataclass(frozen=True)
class Equation:
    """(E S − H) x = source in one block, to be solved to a relative `tolerance`.

    If the `guess` is not good enough, the iteration aims at `aim` times the tolerance.
    """

    symmetry: Symmetry
    energy: complex
    source: Array
    tolerance: float
    guess: Array | None = None
    aim: float = 0.8


class Solver(Protocol):
    is_direct: ClassVar[bool]

    def solve(self, equation: Equation) -> Solution: ...


def shifted(block: Block, energy: complex, vector: Array) -> Array:
    """(E S − H) vector, for a complex energy too."""
    product = block.apply(energy.real, vector)
    return product + 1j * energy.imag * block.overlap(vector) if energy.imag else product


def gmres(
    block: Block,
    equation: Equation,
    make_preconditioner: Callable[[], Operator],
    method: str,
    max_iterations: int,
    heartbeat: Callable[[], None],
    longest_cycle: int = FIRST_CYCLE,
) -> Solution:
    """`method` is also the PETSc options prefix. `heartbeat` runs every iteration, and may raise."""
    operator, source = partial(shifted, block, equation.energy), equation.source
    scale = float(np.linalg.norm(source)) or 1.0
    vector, remainder = np.zeros_like(source), source
    if equation.guess is not None:
        missed = source - operator(equation.guess)
        if np.linalg.norm(missed) < scale:
            vector, remainder = equation.guess, missed
    residual, iterations = float(np.linalg.norm(remainder)) / scale, 0
    if residual <= equation.tolerance:
        return Solution(vector, residual, 0, method)

    approximate = make_preconditioner()

    def precondition(direction: Array) -> Array:
        heartbeat()
        return approximate(direction)

    shells = Shell(operator), Shell(precondition)
    with destroying(PETSc.KSP().create(PETSc.COMM_SELF), shell_matrix(block.size, shells[0])) as (ksp, matrix):
        budget, cycle = _configure(ksp, matrix, shells[1], method, max_iterations), FIRST_CYCLE
        with destroying(*matrix.createVecs()) as (correction, right):
            while residual > equation.tolerance and iterations < budget:
                right.array_w[:] = remainder
                ksp.setGMRESRestart(length := min(cycle, budget))
                wanted = equation.aim * equation.tolerance / residual
                ksp.setTolerances(rtol=wanted, max_it=min(length, budget - iterations))
                ksp.solve(right, correction)
                for shell in shells:
                    shell.reraise()
                iterations += max(1, ksp.getIterationNumber())
                improved = vector + correction.array_r
                remainder = source - operator(improved)
                previous, new = residual, float(np.linalg.norm(remainder)) / scale
                if new < previous:
                    vector, residual = improved, new
                if ksp.getIterationNumber() == cycle < longest_cycle:
                    cycle = min(2 * cycle, longest_cycle)
                elif not new < previous / 2:
                    break
    trouble = f"{method} stalled at a residual of {residual:.1e} after {iterations} iterations"
    return Solution(vector, residual, iterations, method, "" if residual <= equation.tolerance else trouble)


def _configure(ksp: Any, matrix: Any, preconditioner: Shell, prefix: str, max_iterations: int) -> int:
    ksp.setOptionsPrefix(f"{prefix}_")
    ksp.setOperators(matrix)
    ksp.setType("fgmres")
    ksp.getPC().setType("python")
    ksp.getPC().setPythonContext(preconditioner)
    ksp.setTolerances(atol=0, max_it=max_iterations)
    ksp.setFromOptions()
    return int(ksp.getTolerances()[3])

"""Flexible GMRES on a block's matrix-free operator, judged by the true residual."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Protocol

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.system import Block, Operator
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.solvers.algebra import Cycles

# Restarted GMRES stalls among the many states near the double-ionization threshold, so each cycle that
# does not finish is followed by one twice as long. PETSc allocates only the vectors that it gets to use.
FIRST_CYCLE = 100
# How far a cycle in single precision can lower the residual, and how far it surely does what it reports.
ROUGH_REDUCTION, TRUSTED_REDUCTION = 5e-7, 1e-5
LOOSE = 5e-6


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

    If the `guess` is not good enough, the iteration aims at `aim` times the tolerance. With `roughly`
    it runs in single precision for as long as that helps. Unless `checked`, it may skip the last true residual.
    """

    symmetry: Symmetry
    energy: complex
    source: Array
    tolerance: float
    guess: Array | None = None
    aim: float = 0.8
    roughly: bool = False
    checked: bool = True

    @property
    def is_loose(self) -> bool:
        """Whether single precision will do for a guess and its residual."""
        return self.roughly and self.tolerance >= LOOSE


class Solver(Protocol):
    is_direct: ClassVar[bool]

    def solve(self, equation: Equation) -> Solution: ...


def shifted(block: Block, energy: complex, vector: Array, roughly: bool = False) -> Array:
    """(E S − H) vector, for a complex energy too."""
    product = (block.apply_roughly if roughly else block.apply)(energy.real, vector)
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
        missed = source - operator(equation.guess, equation.is_loose)
        if equation.is_loose and np.linalg.norm(missed) <= equation.tolerance * scale:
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

    length, roughly = FIRST_CYCLE, equation.roughly
    with Cycles(block.size, lambda x: operator(x, roughly), precondition, method, max_iterations) as cycles:
        while residual > equation.tolerance and iterations < cycles.budget:
            wanted = equation.aim * equation.tolerance / residual
            if roughly and wanted < ROUGH_REDUCTION:  # in two equal halves
                wanted = max(ROUGH_REDUCTION, wanted**0.5)
            correction, count, reduction = cycles.run(remainder, wanted, min(length, cycles.budget - iterations))
            improved, iterations = vector + correction, iterations + count
            if not equation.checked and reduction > TRUSTED_REDUCTION and reduction * residual <= equation.tolerance:
                return Solution(improved, reduction * residual, iterations, method)
            missed = source - operator(improved)
            previous, new = residual, float(np.linalg.norm(missed)) / scale
            if new < previous:
                vector, remainder, residual = improved, missed, new
            if count == length < longest_cycle:
                length = min(2 * length, longest_cycle)
            elif not new < previous / (30 if roughly else 2):
                if not roughly:
                    break
                roughly = False
    trouble = f"{method} stalled at a residual of {residual:.1e} after {iterations} iterations"
    return Solution(vector, residual, iterations, method, "" if residual <= equation.tolerance else trouble)

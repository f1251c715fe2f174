"""The matrix-free solver."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from hpc_mpi.basis.system import System
from hpc_mpi.solvers.gmres import FIRST_CYCLE, Equation, Solution, Solver, gmres

MAX_ITERATIONS = 1500


@dataclass
class KrylovSolver:
    """GMRES with the block's own preconditioner. What it cannot solve goes to `fallback`, if there is one."""

    is_direct: ClassVar[bool] = False

    system: System
    heartbeat: Callable[[], None] = lambda: None
    fallback: Solver | None = None
    spare_bytes: float = 0.0  # for longer cycles of GMRES

    def solve(self, equation: Equation) -> Solution:
        block = self.system.block(equation.symmetry)
        longest_cycle = FIRST_CYCLE + int(min(MAX_ITERATIONS, self.spare_bytes / (2 * equation.source.nbytes)))
        preconditioner = partial(block.preconditioner, equation.energy)
        solution = gmres(block, equation, preconditioner, "krylov", MAX_ITERATIONS, self.heartbeat, longest_cycle)
        growth = np.linalg.norm(solution.vector) / (np.linalg.norm(equation.source) or 1)
        if not solution.trouble or solution.residual < 1e-14 * growth:  # no solver gets below rounding
            return solution
        if self.fallback is None:
            return replace(solution, trouble=f"{solution.trouble}, and MUMPS would not fit in memory")
        second = self.fallback.solve(replace(equation, guess=solution.vector))
        trouble = second.trouble and f"{solution.trouble}; then {second.trouble}"
        return replace(second, iterations=solution.iterations + second.iterations, trouble=trouble)

"""The matrix-free solver."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hpc_mpi.basis.system import System
from hpc_mpi.solvers.gmres import Equation, Solution, Solver, gmres

MAX_ITERATIONS = 640


@dataclass
class KrylovSolver:
    """GMRES with the block's own preconditioner. What it cannot solve goes to `fallback`, if there is one."""

    system: System
    heartbeat: Callable[[], None] = lambda: None
    fallback: Solver | None = None

    def solve(self, equation: Equation) -> Solution:
        block = self.system.block(equation.symmetry)
        solution = gmres(
            block, equation, lambda: block.preconditioner(equation.energy), "krylov", MAX_ITERATIONS, self.heartbeat
        )
        growth = np.linalg.norm(solution.vector) / (np.linalg.norm(equation.source) or 1)
        if not solution.trouble or solution.residual < 1e-14 * growth:  # no solver gets below rounding
            return solution
        if self.fallback is None:
            return replace(solution, trouble=f"{solution.trouble}, and MUMPS would not fit in memory")
        second = self.fallback.solve(replace(equation, guess=solution.vector))
        trouble = second.trouble and f"{solution.trouble}; then {second.trouble}"
        return replace(second, iterations=solution.iterations + second.iterations, trouble=trouble)

"""A job's operators with the solver of one rank group."""

from collections.abc import Callable
from typing import Any

from hpc_mpi.basis.operators import Operators
from hpc_mpi.job.job import Job
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.solvers.allowance import Allowance
from hpc_mpi.solvers.linear.equation import Solver
from hpc_mpi.solvers.linear.krylov import KrylovSolver
from hpc_mpi.solvers.linear.mumps import MumpsSolver
from hpc_mpi.solvers.reduced.space import ReducedSpace
from hpc_mpi.systems.system import BoundState, system_of

_BOUND_STATE_SHARE, _BEST_BOUND_STATE = 0.01, 1e-12  # of the tolerance, since every step inherits its error


class Engine:
    """The group's first rank uses it. The others call `mumps.serve()` until that rank calls `mumps.close()`.

    A kind of run with a matrix of its own gives its `operators` in place of the atom's.
    """

    def __init__(
        self,
        job: Job,
        group: Any,
        method: str,
        allowance: Allowance,
        heartbeat: Callable[[], None] = lambda: None,
        operators: Any = None,
    ) -> None:
        self.job, self.allowance, self.heartbeat, self.system = job, allowance, heartbeat, system_of(job.atom)
        self.operators: Operators = operators or self.system.operators(job.basis)
        self.mumps = MumpsSolver(self.operators, group, allowance.reuses_factors, heartbeat)
        fallback = self.mumps if allowance.mumps_fits else None
        krylov = KrylovSolver(self.operators, heartbeat, fallback, allowance.spare_bytes)
        self.solver: Solver = self.mumps if method == "mumps" else krylov

    def bound_state(self, shells: int = 1) -> BoundState:
        tolerance = max(_BEST_BOUND_STATE, _BOUND_STATE_SHARE * self.allowance.tolerance)
        return self.system.initial_state(self.operators, self.solver, shells, tolerance, self.heartbeat)

    def space(self, symmetry: Symmetry) -> ReducedSpace:
        return ReducedSpace(self.operators.block(symmetry), symmetry, self.heartbeat)

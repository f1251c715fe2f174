"""A job's operators with the solver of one rank group, and what is found once before the sweep."""

from collections.abc import Callable
from typing import Any

from hpc_mpi.basis.discretize import discretize
from hpc_mpi.extraction.layout import Layout
from hpc_mpi.job.cost import predict
from hpc_mpi.job.model import Job
from hpc_mpi.solvers.driven import DrivenChain
from hpc_mpi.solvers.eigenstates import initial_state
from hpc_mpi.solvers.gmres import Solver
from hpc_mpi.solvers.krylov import KrylovSolver
from hpc_mpi.solvers.mumps import MumpsSolver
from hpc_mpi.solvers.orbitals import core_orbitals


class Engine:
    """The group's first rank uses it. The others call `mumps.serve()` until that rank calls `mumps.close()`."""

    def __init__(
        self, job: Job, group: Any, method: str, memory: float, heartbeat: Callable[[], None] = lambda: None
    ) -> None:
        self.system = discretize(job.atom, job.basis)
        self.mumps = MumpsSolver(self.system, group, job.solver.reuse, heartbeat)
        fallback = self.mumps if predict(job, "mumps").fits(memory, 1) else None
        spare_bytes = max(0.0, 0.8 * memory - predict(job, "krylov").own_bytes)
        krylov = KrylovSolver(self.system, heartbeat, fallback, spare_bytes)
        self.solver: Solver = self.mumps if method == "mumps" else krylov

    def prepare(self, shells: int) -> float:
        """Find the ion's orbitals and the initial state, and return the energy of that."""
        atom, splines = self.system.atom, self.system.splines
        highest_shell = shells if atom.electrons == 2 else 0
        self._orbitals = core_orbitals(splines, atom.charge, highest_shell, splines.basis.l_max)
        energy, self._initial = initial_state(self.system, self.solver, self._orbitals)
        return energy.real

    def chain(self, layout: Layout) -> DrivenChain:
        return DrivenChain(layout, self.system, self.solver, self._initial, self._orbitals)

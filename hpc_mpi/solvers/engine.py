"""A job's operators with the solver of one rank group, and what is found once before the sweep."""

from collections.abc import Callable
from typing import Any

from hpc_mpi.basis.discretize import discretize
from hpc_mpi.job.layout import Layout
from hpc_mpi.job.model import Job
from hpc_mpi.solvers.allowance import Allowance
from hpc_mpi.solvers.driven import DrivenChain
from hpc_mpi.solvers.eigenstates import initial_state
from hpc_mpi.solvers.gmres import Solver
from hpc_mpi.solvers.krylov import KrylovSolver
from hpc_mpi.solvers.mumps import MumpsSolver
from hpc_mpi.solvers.orbitals import core_orbitals


class Engine:
    """The group's first rank uses it. The others call `mumps.serve()` until that rank calls `mumps.close()`."""

    def __init__(
        self, job: Job, group: Any, method: str, allowance: Allowance, heartbeat: Callable[[], None] = lambda: None
    ) -> None:
        self._job, self._allowance, self._heartbeat = job, allowance, heartbeat
        self.system = discretize(job.atom, job.basis)
        self.mumps = MumpsSolver(self.system, group, job.solver.reuse, heartbeat)
        fallback = self.mumps if allowance.mumps_fits else None
        krylov = KrylovSolver(self.system, heartbeat, fallback, allowance.spare_bytes)
        self.solver: Solver = self.mumps if method == "mumps" else krylov

    def prepare(self, shells: int) -> float:
        """Find the ion's orbitals and the initial state, and return the energy of that."""
        atom, tolerance = self._job.atom, max(1e-12, self._job.solver.tolerance / 100)
        self._orbitals = core_orbitals(self.system.splines, atom, shells)
        energy, self._initial = initial_state(self.system, self.solver, self._orbitals, tolerance, self._heartbeat)
        return atom.reduced_mass * energy.real

    def chain(self, layout: Layout) -> DrivenChain:
        return DrivenChain(layout, self.system, self.solver, self._initial, self._orbitals, self._allowance)

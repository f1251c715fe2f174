"""A job's operators with the solver of one rank group, and what is found once before the sweep."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from math import sqrt
from typing import Any, NamedTuple

from hpc_mpi.arrays import Array
from hpc_mpi.basis.discretize import discretize
from hpc_mpi.basis.gauge_term import gauge_terms
from hpc_mpi.basis.system import CoreOrbitals
from hpc_mpi.errors import InputError
from hpc_mpi.job.layout import Layout
from hpc_mpi.job.model import Job
from hpc_mpi.job.records import Point
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.solvers.allowance import Allowance
from hpc_mpi.solvers.driven import DrivenChain, Keeper
from hpc_mpi.solvers.eigenstates import initial_state
from hpc_mpi.solvers.gmres import Solver
from hpc_mpi.solvers.krylov import KrylovSolver
from hpc_mpi.solvers.learnt import LearntSpace
from hpc_mpi.solvers.mumps import MumpsSolver
from hpc_mpi.solvers.orbitals import core_orbitals
from hpc_mpi.solvers.split.chain import SplitChain
from hpc_mpi.solvers.split.steps import Stalled
from hpc_mpi.solvers.steps import WholeSteps


class BoundState(NamedTuple):
    """The job's initial state in the whole basis, with the orbitals of its ion."""

    energy: float
    vector: Array
    orbitals: CoreOrbitals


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
        self._split: SplitChain | None = None
        self._whole: WholeSteps | None = None

    def prepare(self, layout: Layout) -> float:
        """Find the ion's orbitals and the initial state, and return the energy of that."""
        if self._allowance.learnt_bytes:
            with suppress(Stalled, InputError):
                self._split = SplitChain(layout, self._allowance, self._heartbeat)
        energy = self._prepare_whole(layout) if self._split is None else self._split.initial_energy
        self.aim(replace(layout, initial_energy=energy))
        return energy

    def space(self, symmetry: Symmetry) -> LearntSpace:
        return LearntSpace(self.system.block(symmetry), symmetry, self._heartbeat)

    def bound_state(self, shells: int) -> BoundState:
        atom, tolerance = self._job.atom, max(1e-12, self._allowance.tolerance / 100)
        orbitals = core_orbitals(self.system.splines, atom, shells)
        energy, vector = initial_state(self.system, self.solver, orbitals, tolerance, self._heartbeat)
        return BoundState(atom.reduced_mass * energy.real, vector, orbitals)

    def _prepare_whole(self, layout: Layout) -> float:
        energy, vector, orbitals = self.bound_state(layout.shells)
        initial = vector * sqrt(self._job.atom.reduced_mass)  # a wave's speed is μk, and B² is its flux
        self._whole = WholeSteps(layout, self.system, self.solver, initial, orbitals, self._allowance)
        return energy

    def aim(self, layout: Layout) -> None:
        """All groups and all runs of a sweep count from the one stored initial energy."""
        self.layout = layout
        if self._split is not None:
            self._split.aim(layout)
        if self._whole is not None:
            atom, is_velocity = self._job.atom, self._job.light.gauge == "velocity"
            terms = gauge_terms(atom, self.system.splines, layout.steps) if is_velocity else None
            self._chain = DrivenChain(layout, self._whole, self._allowance.tolerance, terms)

    def solve(self, energies: list[float], keeper: Keeper | None = None) -> Iterator[Point]:
        if self._split is None:
            yield from self._chain.solve(energies, keeper)
            return
        for omega in energies:
            if (point := self._split.solve(omega)) is None:
                if self._whole is None:
                    self._prepare_whole(self.layout)
                    self.aim(self.layout)
                [point] = self._chain.solve([omega])
            yield point

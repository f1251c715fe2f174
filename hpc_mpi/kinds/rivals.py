"""Solving each point in the rival models too, whatever the kind of run."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.job.records import Point
from hpc_mpi.kinds.point_solver import PointSolver, Resources
from hpc_mpi.results.nature import rivals_of
from hpc_mpi.storage.header import Header
from hpc_mpi.systems.system import system_of

MakeSolver = Callable[[Header, Resources], "PointSolver | WithRivals"]


class RivalSolvers:
    """They run on one rank, and need no error bars of their own."""

    def __init__(self, header: Header, resources: Resources, make: MakeSolver) -> None:
        self._header, self._make = header, make
        self._resources = resources._replace(
            group=resources.alone, method="krylov", fit=None, scratch=None, with_twin=False
        )

    @cached_property
    def _solvers(self) -> list[Any]:
        """None for one that cannot do this job, as when a sweep has grown beyond its basis."""
        solvers: list[Any] = []
        for (header, _), _ in rivals_of(self._header):
            solvers.append(None)
            with suppress(InputError):
                system_of(header.job.atom).check(header.job)
                (solver := self._make(header, self._resources)).prepare()
                solvers[-1] = solver
        return solvers

    def fill(self, record: Array, header: Header) -> None:
        omega = float(record["photon_energy"])
        for solver, (rival, place) in zip(self._solvers, rivals_of(header), strict=True):
            own = np.zeros((), rival.header.record_type)
            own["failed"] = True
            with suppress(InputError):
                own = next(solver.solve(rival.header, [omega])).record if solver else own
            record["rivals"][place] = np.frombuffer(own.tobytes(), "u1")
            record["seconds"] += own["seconds"]
        record["has_rivals"] = True

    def release(self) -> None:
        for solver in filter(None, vars(self).get("_solvers", ())):
            solver.release()


class WithRivals:
    """It stands for the kind's `own` solver, whose records it completes."""

    def __init__(self, own: PointSolver, rivals: RivalSolvers) -> None:
        self._own, self._rivals, self.prepare, self.serve = own, rivals, own.prepare, own.serve

    def solve(self, header: Header, energies: list[float]) -> Iterator[Point]:
        for own, functions in self._own.solve(header.with_rivals(()), energies):
            record = np.zeros((), header.record_type)
            for name in own.dtype.names or ():
                record[name] = own[name]
            if not record["failed"]:
                self._rivals.fill(record, header)
            yield Point(record, functions)

    def release(self) -> None:
        self._own.release()
        self._rivals.release()

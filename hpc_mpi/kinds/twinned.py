"""What the solvers of pulses and dressed atoms share: a record for each energy, and the operators of two bases."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.model import Job
from hpc_mpi.job.records import Point
from hpc_mpi.planning.cost import allowance
from hpc_mpi.planning.effort import learning_tolerance
from hpc_mpi.planning.twin import twin_in_other_box
from hpc_mpi.solvers.engine import Engine
from hpc_mpi.solvers.learnt import NotLearnt
from hpc_mpi.storage.header import Header
from hpc_mpi.sweep.kind import Resources
from hpc_mpi.sweep.world import mpi


class PointByPoint(ABC):
    def __init__(self, header: Header, resources: Resources) -> None:
        self.header, self.resources = header, resources

    @abstractmethod
    def fill(self, record: Array, omega: float) -> None: ...

    def solve(self, header: Header, energies: list[float]) -> Iterator[Point]:
        self.header = header
        for omega in energies:
            record, started = np.zeros((), header.record_type), time.perf_counter()
            record["photon_energy"], record["solver"] = omega, self.resources.method
            try:
                self.fill(record, omega)
            except (NotLearnt, np.linalg.LinAlgError) as trouble:
                record["failed"], record["message"] = True, str(trouble).encode()
            # A residual that cannot be lowered is in the error bar, and no reason to solve the point again.
            record["resonant"] = record["step_residual"] > learning_tolerance(header.job)
            record["seconds"] = time.perf_counter() - started
            yield Point(record, np.zeros(header.functions_shape, complex))


class TwinnedSolver(PointByPoint):
    def __init__(self, header: Header, resources: Resources) -> None:
        super().__init__(header, resources)
        self.twin = twin_in_other_box(header.job)
        self._engines: list[Engine] = []
        self.bases = [(header.job, self.engine(header.job, leads=True)), (self.twin.job, self.engine(self.twin.job))]

    def engine(self, job: Job, leads: bool = False) -> Engine:
        """The group's other ranks serve only the one that `leads`."""
        group, method, memory, heartbeat = self.resources[:4]
        if not leads:
            group, method = mpi().COMM_SELF, "krylov"
        budget = allowance(job, method, memory)._replace(tolerance=learning_tolerance(job))
        self._engines.append(Engine(job, group, method, budget, heartbeat))
        return self._engines[-1]

    def serve(self) -> None:
        self._engines[0].mumps.serve()

    def release(self) -> None:
        for engine in self._engines:
            engine.mumps.close()

"""Small computations on one rank that store nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from hpc_mpi.extraction.tables import Table, tabulate
from hpc_mpi.job.model import Job
from hpc_mpi.kinds.ionization import Ionization, layout_of
from hpc_mpi.kinds.ionization_solver import IonizationSolver
from hpc_mpi.planning.cost import allowance
from hpc_mpi.planning.rank_groups import choose_groups, refuse_mumps
from hpc_mpi.solvers.engine import Engine
from hpc_mpi.sweep.kind import Resources
from hpc_mpi.sweep.world import mpi


def _method(job: Job, memory: float) -> str:
    refuse_mumps(job)
    return choose_groups(job, 1, memory).cost.solver


@contextmanager
def engine_alone(job: Job, memory: float) -> Iterator[Engine]:
    method = _method(job, memory)
    engine = Engine(job, mpi().COMM_SELF, method, allowance(job, method, memory))
    try:
        with threadpool_limits(1):
            yield engine
    finally:
        engine.mumps.close()


def main_table(job: Job, memory: float, with_twin: bool = True) -> Table:
    kind, resources = Ionization(), Resources(mpi().COMM_SELF, _method(job, memory), memory)
    header = kind.header(job)
    solver = IonizationSolver(layout_of(header), resources, with_twin)
    try:
        with threadpool_limits(1):
            header = replace(header, facts=header.facts | solver.prepare())
            records = [point.record for point in solver.solve(header, list(job.energies))]
    finally:
        solver.release()
    return tabulate(layout_of(header), np.array(records), job.light.processes[-1])

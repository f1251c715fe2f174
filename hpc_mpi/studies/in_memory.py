"""Small computations on one rank that store nothing."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from threadpoolctl import threadpool_limits

from hpc_mpi.extraction.fit import Fitter
from hpc_mpi.extraction.layout import Layout, shells_to_store
from hpc_mpi.extraction.tables import Table, tabulate
from hpc_mpi.job.model import Job
from hpc_mpi.job.teams import choose_teams
from hpc_mpi.solvers.engine import Engine
from hpc_mpi.sweep.world import mpi


@contextmanager
def engine_alone(job: Job, memory: float) -> Iterator[Engine]:
    method = choose_teams(job, 1, memory).cost.solver
    engine = Engine(job, mpi().COMM_SELF, method, memory)
    try:
        with threadpool_limits(1):
            yield engine
    finally:
        engine.mumps.close()


def main_table(job: Job, memory: float) -> Table:
    with engine_alone(job, memory) as engine:
        shells = shells_to_store(job)
        layout = Layout(job, shells, engine.prepare(shells))
        fitter, records = Fitter(layout), []
        for point in engine.chain(layout).solve(list(job.energies)):
            fitter.fit(point)
            records.append(point.record)
    return tabulate(layout, np.array(records), job.light.processes[-1])

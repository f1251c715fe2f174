"""What every computation does first. It imports PETSc's and h5py's users only once the stack is known to do."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from hpc_mpi import stop_signals
from hpc_mpi.backend import is_embedded
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.launcher import borrowed_environment
from hpc_mpi.planning.rank_groups import refuse_mumps
from hpc_mpi.solvers.backends.stack import explaining_solver_failure
from hpc_mpi.sweep.helpers import processes_for, with_helpers
from hpc_mpi.sweep.progress import Progress
from hpc_mpi.sweep.stopping import Outcome, Stopped
from hpc_mpi.sweep.world import failing_together, start_stack


@contextmanager
def started(comm: Any) -> Iterator[dict[str, str]]:
    """Gives the versions of the libraries. Within it, a failure of one rank ends them all."""
    with failing_together(comm), explaining_solver_failure():
        yield start_stack(comm)


def run_sweep(comm: Any, job: Job, output: Path, fresh: bool, max_time: float | None, quiet: bool) -> Outcome:
    task = partial(_on_each_rank, job, output, fresh, max_time, quiet)
    if not is_embedded():
        return task(comm)
    refuse_mumps(job)
    with borrowed_environment():  # the first estimate of a cost loads libraries that set variables
        size = processes_for(job, kind_of(job).full_cost(job, "krylov")) if _others_can_import(job) else 1
    with stop_signals.catching(), with_helpers(size, task) as processes:
        return task(processes)


def _others_can_import(job: Job) -> bool:
    """Not if its atom or its kind is defined in the user's script, which other processes do not run."""
    return "__main__" not in (type(job.atom).__module__, type(job.run).__module__)


def _on_each_rank(job: Job, output: Path, fresh: bool, max_time: float | None, quiet: bool, comm: Any) -> Outcome:
    try:
        with stop_signals.catching(), started(comm) as versions:
            from hpc_mpi.sweep.driver import Sweep

            return Sweep(comm, kind_of(job), output, versions, Progress(quiet or comm.rank > 0)).run(
                job, fresh, max_time
            )
    except Stopped as stop:  # during the set-up
        return Outcome(str(stop), has_points=output.exists() and not fresh)

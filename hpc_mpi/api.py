"""The functions that compute. They start MPI and PETSc when first called, if those are installed."""

import os
import signal
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hpc_mpi.backend import is_embedded
from hpc_mpi.errors import InputError, ResultWarning
from hpc_mpi.job.job import Job
from hpc_mpi.jobfile.quantities import parse_duration
from hpc_mpi.sweep.start import run_sweep, started
from hpc_mpi.sweep.stopping import Outcome
from hpc_mpi.sweep.world import mpi, world

if TYPE_CHECKING:
    from hpc_mpi.studies.resonances import Resonance

# PETSc is not thread-safe, so threads take turns.
_TURN = threading.RLock()


def run(
    job: Job,
    output: str | os.PathLike[str] | None = None,
    *,
    comm: Any = None,
    fresh: bool = False,
    max_time: float | str | None = None,
    quiet: bool = False,
) -> Any:
    """Run a sweep, or go on with the one at `output`. Collective over the mpi4py `comm`; alone without one.

    It gives a `Result` for cross sections. The other kinds of run have classes of their own.
    With no `output`, nothing stays on disk. `max_time` is in seconds,
    or as the command takes it. Points that are missing or failed bring a `ResultWarning`.
    """
    _require_job(job)
    limit = f"{max_time:f}s" if isinstance(max_time, Real) else str(max_time)
    seconds = None if max_time is None else parse_duration(limit, "max_time")
    with _place_for(output) as path, _TURN:
        comm = _communicator(comm)
        if output is None and comm.size > 1:
            raise InputError("A run on several ranks needs an output path that all of them can reach.")
        outcome = run_sweep(comm, job, path, fresh, seconds, quiet)

        from hpc_mpi.reading import read_result  # h5py must wait for MPI

        result = read_result(path) if outcome.has_points else None
        comm.barrier()  # nobody may go on to replace the file while another still reads it
    if outcome.stopped_by in ("SIGINT", "SIGTERM"):  # they are meant for the whole program
        signal.raise_signal(signal.Signals[outcome.stopped_by])
    if result is None:
        raise KeyboardInterrupt(f"Stopped by {outcome.stopped_by} before the first point.")
    _warn(outcome)
    return result


def resonances(job: Job, term: str, near: str | None = None, count: int = 1) -> "list[Resonance]":
    """The `count` states of a term such as "1Po" nearest to an energy, past the continuum, in the job's basis.

    `near` is an excitation energy such as "60.1 eV", or a negative total energy such as "-0.69 au".
    By default it is what the job absorbs in the middle of its sweep.
    """
    _require_job(job)
    with _TURN, started(mpi().COMM_SELF):
        from hpc_mpi.studies.resonances import find_resonances

        return find_resonances(job, term, near, count)


def _require_job(job: Job) -> None:
    if not isinstance(job, Job):
        raise InputError(f"A Job is needed, not {type(job).__name__}. Make one with load_job or make_job.")


def _communicator(comm: Any) -> Any:
    if comm is None or (is_embedded() and type(comm).__name__ == "Intracomm" and comm.size == 1):
        return mpi().COMM_SELF
    if not isinstance(comm, mpi().Intracomm):
        raise InputError(f"comm is {comm!r}: give an mpi4py communicator such as MPI.COMM_WORLD, or leave it out.")
    if comm != mpi().COMM_SELF:
        world()  # it refuses copies that cannot find each other
    return comm


@contextmanager
def _place_for(output: str | os.PathLike[str] | None) -> Iterator[Path]:
    if output is not None:
        yield Path(os.path.expanduser(output)).absolute()
        return
    with tempfile.TemporaryDirectory(prefix="hpc_mpi-") as folder:
        yield Path(folder, "result.h5")


def _warn(outcome: Outcome) -> None:
    if outcome.stopped_by:
        warnings.warn(f"Stopped by {outcome.stopped_by}. Run it again to go on.", ResultWarning, 3)
    if outcome.failed_points:
        warnings.warn(f"{outcome.failed_points} points failed. Running it again retries them.", ResultWarning, 3)

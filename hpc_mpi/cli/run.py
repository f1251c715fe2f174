"""`hpc-mpi run`."""

import sys
from argparse import Namespace

from hpc_mpi.cli.exits import FAILED_POINTS, FINISHED, STOPPED
from hpc_mpi.cli.names import result_name
from hpc_mpi.jobfile.quantities import parse_duration
from hpc_mpi.loading import load_job
from hpc_mpi.sweep.progress import Progress
from hpc_mpi.sweep.start import run_sweep
from hpc_mpi.sweep.world import failing_together, from_first_rank, world


def command(arguments: Namespace) -> int:
    comm = world()
    max_time = None if arguments.max_time is None else parse_duration(arguments.max_time)
    with failing_together(comm):
        job = from_first_rank(comm, lambda: load_job(arguments.job))
    output = arguments.output or result_name(arguments.job)
    outcome = run_sweep(comm, job, output, arguments.fresh, max_time, quiet=False)

    say = Progress(comm.rank > 0).say
    if outcome.stopped_by:
        again = "without --fresh" if arguments.fresh else "again"
        say(f"Stopped by {outcome.stopped_by}. The finished points are safe: run the same command {again} to go on.")
    elif outcome.failed_points:
        say(f"Finished {output} with {outcome.failed_points} failed point(s). Running it again retries them.")
    else:
        say(f"Finished {output}")
    sys.stderr.flush()
    comm.barrier()  # the launcher kills the other ranks once one ends with an error
    return STOPPED if outcome.stopped_by else FAILED_POINTS if outcome.failed_points else FINISHED

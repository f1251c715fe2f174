"""The further processes of a sweep that has no launcher, so that it uses all cores of a laptop."""

import os
import socket
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from hpc_mpi.errors import CURABLE, InputError
from hpc_mpi.job.job import Job
from hpc_mpi.planning.cost import Cost, expected_points
from hpc_mpi.planning.machine import core_count, node_memory
from hpc_mpi.sweep.local import Intracomm
from hpc_mpi.threads import accelerate_variables

MOST_PROCESSES = 256
_SECONDS_TO_START = 0.3  # each, since they compete for the disk and the cores meanwhile
# It takes this very copy of the package, though the user may have left the folder in which it was found.
# A job's pickle names its atom but not the system of that, so it needs the catalogue as any command does.
_PROGRAM = """import sys
rank, size, descriptor, home, *path = sys.argv[1:]
sys.path.insert(0, home)
import hpc_mpi
sys.path[:] = path
from hpc_mpi.catalogue import load_plugins
from {module} import serve
load_plugins()
serve(int(rank), int(size), int(descriptor))
"""


def processes_for(job: Job, cost: Cost) -> int:
    """As many as pay off and fit, unless the user says how many."""
    if asked := os.environ.get("HPC_MPI_PROCESSES"):
        if not asked.isdecimal() or not 0 < int(asked) <= MOST_PROCESSES:
            raise InputError(f'HPC_MPI_PROCESSES is "{asked}": set it to 1 to {MOST_PROCESSES}, or unset it.')
        return int(asked)
    most = max(1, int(min(core_count(), node_memory() / 2 / cost.own_bytes)))
    points = expected_points(job)
    return min(range(1, most + 1), key=lambda n: cost.seconds(points, n) + _SECONDS_TO_START * n + (n > 1))


@contextmanager
def with_helpers(size: int, task: Callable[[Intracomm], Any]) -> Iterator[Intracomm]:
    """Rank 0 of `size`. The others each do the `task`, which must pickle, and end with this context."""
    # They are new interpreters, so that a user's script needs no guard against being run again.
    environment = os.environ | accelerate_variables() | {"HPC_MPI_BACKEND": "embedded"}
    program = [sys.executable, "-P", "-c", _PROGRAM.format(module=__name__)]
    folders = [Path(__file__).parents[2], *_import_path()]
    with ExitStack() as cleanup:
        links, processes = {}, []
        for rank in range(1, size):
            near, far = socket.socketpair()
            for end in (near, far):
                end.setblocking(True)  # whatever `socket.setdefaulttimeout` says
            links[rank] = cleanup.enter_context(Connection(near.detach()))
            with far:
                command = [*program, *map(str, (rank, size, far.fileno(), *folders))]
                options: dict[str, Any] = {"stdin": subprocess.DEVNULL, "start_new_session": True}  # away from Ctrl-C
                processes.append(subprocess.Popen(command, env=environment, pass_fds=[far.fileno()], **options))
        comm = Intracomm(0, size, links)
        try:
            comm.bcast(task)
            yield comm
        finally:
            for process in processes:
                process.kill()
                process.wait()
            comm.wait_for_readers()


def _import_path() -> list[str]:
    """Imports heed only strings. The empty one, the current folder, goes last: it may have changed since ours."""
    return sorted((entry for entry in sys.path if isinstance(entry, str)), key=lambda entry: not entry)


def serve(rank: int, size: int, descriptor: int) -> None:
    comm = Intracomm(rank, size, {0: Connection(descriptor)})
    try:
        comm.bcast(None)(comm)
    except CURABLE as error:
        comm.leave(error)
    except Exception:
        comm.leave(RuntimeError(f"Process {rank} of the sweep failed: {traceback.format_exc()}"))
    else:
        comm.leave()

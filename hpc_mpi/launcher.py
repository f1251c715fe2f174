"""The environment: what it tells of the launcher before MPI is started, and keeping MPI's traces out of it."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, takewhile

_RANKS = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID")
_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
# Open MPI shares memory through files of some megabytes, and crashes as it starts if `ulimit -f` forbids them.
_ROOM_FOR_SHARED_MEMORY = 256 * 2**20


def is_launched() -> bool:
    """Whether mpirun or srun started this process. A batch script itself is no step."""
    return any(name in os.environ for name in (*_RANKS[:-1], *_SIZES))


def is_srun_without_pmix() -> bool:
    return "SLURM_STEP_ID" in os.environ and "SLURM_STEP_NUM_TASKS" in os.environ and "PMIX_RANK" not in os.environ


def launched_rank() -> int:
    return next((int(os.environ[name]) for name in _RANKS if os.environ.get(name, "").isdigit()), 0)


def launched_size() -> tuple[str, int]:
    """How many processes the launcher started, and the variable that says so."""
    return next(((name, int(os.environ[name])) for name in _SIZES if os.environ.get(name, "").isdigit()), ("", 1))


def within_file_limit() -> dict[str, str]:
    """The variables with which MPI starts under a small limit on a file's size."""
    import resource  # not on Windows

    limit = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
    return {"OMPI_MCA_shmem": "sysv"} if 0 <= limit < _ROOM_FOR_SHARED_MEMORY else {}


@contextmanager
def borrowed_environment(**defaults: str) -> Iterator[None]:
    """Sets the variables that the user has not, and afterwards undoes every change.

    MPI writes to the C library's environment, past `os.environ`. An mpirun that inherits that fails in silence.
    """
    in_python, in_c = dict(os.environ), _c_environment()
    os.environ.update({name: value for name, value in defaults.items() if name not in in_python})
    try:
        yield
    finally:
        for name in os.environ.keys() - in_python.keys():
            del os.environ[name]
        os.environ.update(in_python.items() - os.environ.items())
        now = _c_environment()
        for key in now.keys() - in_c.keys():
            os.unsetenv(key)
        for key, value in in_c.items() - now.items():
            os.putenv(key, value)


def _c_environment() -> dict[bytes, bytes]:
    try:
        entries = ctypes.POINTER(ctypes.c_char_p).in_dll(ctypes.CDLL(None), "environ")
    except ValueError:  # not every system exports it
        return dict(os.environb)
    return dict(entry.partition(b"=")[::2] for entry in takewhile(bool, (entries[i] for i in count())))

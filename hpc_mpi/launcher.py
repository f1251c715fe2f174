"""What the environment tells of the launcher, before MPI is started."""

import os

_RANKS = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID")
_SIZES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")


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

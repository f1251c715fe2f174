"""The twin."""

from hpc_mpi.job.model import Job


def twin_job(job: Job) -> Job | None:
    return None

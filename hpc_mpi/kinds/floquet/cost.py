"""The time and memory of a Floquet sweep, and the refusal of one that needs more blocks than fit."""

from dataclasses import replace

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.floquet.limits import too_large
from hpc_mpi.kinds.floquet.state import method_for
from hpc_mpi.kinds.floquet.truncation import Truncation
from hpc_mpi.planning.cost import Cost
from hpc_mpi.planning.machine import node_memory
from hpc_mpi.systems.system import system_of

_SAMPLED_ENERGIES = 9


def floquet_cost(job: Job, solver: str) -> Cost:
    method, samples = method_for(job.atom), np.unique(np.quantile(job.energies, np.linspace(0, 1, _SAMPLED_ENERGIES)))
    needed = [method.first_truncation(omega, intensity) for omega in samples for intensity in job.intensities]
    largest = max(needed, key=lambda each: each.photon_blocks).grown()
    _check_size(job, largest, solver)
    whole, problems = system_of(job.atom).whole_cost(job, solver), 1 + job.atom.l * (job.atom.m is None)
    seconds = problems * sum(method.seconds(job, each, whole) for each in needed) / len(samples)
    memory = method.bytes(job, largest, solver)
    return replace(
        whole,
        setup_seconds=2 * whole.setup_seconds,
        slice_seconds=0,
        point_seconds=seconds,
        own_bytes=memory,
        shared_bytes=0,
    )


def _check_size(job: Job, largest: Truncation, solver: str) -> None:
    if job.solver.method == solver == "mumps" and not method_for(job.atom).is_shared and job.solver.ranks_per_group > 1:
        raise InputError("A Floquet state of two electrons is found by one rank: remove solver.ranks_per_group.")
    # MUMPS may be only one of the solvers that are weighed, and is then passed over if it does not fit.
    needed = method_for(job.atom).bytes(job, largest, solver if job.solver.method == solver else "krylov")
    if needed > node_memory():
        limit = f"in {needed / 1e9:.3g} GB, and this machine has {node_memory() / 1e9:.3g} GB"
        raise too_large(job.atom, job.energies[0], job.intensities[-1], largest, limit)

"""The time and memory of a Floquet sweep, and the refusal of one that needs more blocks than fit."""

from dataclasses import replace

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.job.model import Job
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.planning.cost import PYTHON_BYTES, Cost, in_whole_basis
from hpc_mpi.planning.dressing import Truncation, first_truncation
from hpc_mpi.planning.effort import unknowns
from hpc_mpi.planning.machine import gemm_speed, node_memory

MOST_PHOTON_BLOCKS = 150
_KEPT_VECTORS = 130  # of the search, with their products
_STEPS = 50  # of Davidson's method, in all bases together and counted as in the job's own


def _sizes(job: Job, truncation: Truncation) -> list[int]:
    """The unknowns of the blocks of two neighbouring photon numbers."""
    highest = truncation.highest_L if job.atom.electrons == 1 else min(truncation.highest_L, 2 * job.basis.l_max)
    natural = [unknowns(job, Symmetry(L, L % 2)) for L in range(highest + 1)]
    return natural * (2 if job.atom.electrons == 2 and job.atom.l else 1)


def floquet_bytes(job: Job, truncation: Truncation, solver: str) -> float:
    sizes, levels = _sizes(job, truncation), truncation.photon_blocks
    vectors = 16 * _KEPT_VECTORS * levels * sum(sizes) / 2
    if job.atom.electrons == 1:
        return PYTHON_BYTES + 2 * vectors + 16 * (levels + 4) * (0.75 * sum(sizes)) ** 2
    whole = in_whole_basis(job, solver)
    return 1.6 * whole.own_bytes + 0.6 * vectors + levels * len(sizes) / 2 * whole.shared_bytes


def floquet_cost(job: Job, solver: str) -> Cost:
    samples = np.unique(np.quantile(job.energies, np.linspace(0, 1, 9)))
    needed = [first_truncation(job.atom, omega, intensity) for omega in samples for intensity in job.intensities]
    largest = max(needed, key=lambda each: each.photon_blocks).grown()
    _check_size(job, largest, solver)
    whole, problems = in_whole_basis(job, solver), 1 + job.atom.l * (job.atom.m is None)
    seconds = problems * sum(_seconds(job, each, whole) for each in needed) / len(samples)
    memory = floquet_bytes(job, largest, solver)
    return replace(
        whole,
        setup_seconds=2 * whole.setup_seconds,
        slice_seconds=0,
        point_seconds=seconds,
        own_bytes=memory,
        shared_bytes=0,
    )


def _seconds(job: Job, truncation: Truncation, whole: Cost) -> float:
    sizes, levels = _sizes(job, truncation), truncation.photon_blocks
    if job.atom.electrons == 1:
        operations = levels * (5e7 + 70 * (sum(sizes) / 2) ** 3 + 4e4 * (sum(sizes) / 2) ** 2)
        return operations / gemm_speed() * (1 if whole.solver == "krylov" else 2)
    factorizations = levels * len(sizes) / 4 * (whole.slice_seconds + whole.point_seconds) * (whole.solver == "mumps")
    return _STEPS * levels * sum(sizes) / 2 * 3e4 / gemm_speed() + factorizations


def _check_size(job: Job, largest: Truncation, solver: str) -> None:
    if job.solver.method == solver == "mumps" and job.atom.electrons == 2 and job.solver.ranks_per_group > 1:
        raise InputError("A Floquet state of two electrons is found by one rank: remove solver.ranks_per_group.")
    # MUMPS may be only one of the solvers that are weighed, and is then passed over if it does not fit.
    too_many = largest.photon_blocks > MOST_PHOTON_BLOCKS
    needed = floquet_bytes(job, largest, solver if job.solver.method == solver else "krylov")
    if too_many or needed > node_memory():
        limit = f"the limit is {MOST_PHOTON_BLOCKS}" if too_many else f"this machine has {node_memory() / 1e9:.3g} GB"
        raise InputError(
            f"At {job.energies[0] * HARTREE_EV:.4g} eV and {job.intensities[-1]:.3g} W/cm² the Floquet state needs "
            f"{largest.photon_blocks} photon blocks with L up to {largest.highest_L}, in {needed / 1e9:.3g} GB, "
            f"and {limit}. Lower light.intensity or raise light.energy, or use a time-dependent code."
        )

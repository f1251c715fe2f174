"""How hard each solve of a job works, and how much the solvers remember along a sweep."""

import numpy as np

from hpc_mpi.basis.pair_space import count_unknowns
from hpc_mpi.basis.short_box import has_outside
from hpc_mpi.job.model import Job
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.physics.chain import chain_of
from hpc_mpi.planning.defaults import LONG_SWEEP

REUSE_BYTES = 160e6
SMALL_BLOCK = 3000  # unknowns. So few are quick in the whole basis


def unknowns(job: Job, symmetry: Symmetry) -> int:
    return job.basis.splines if job.atom.electrons == 1 else count_unknowns(job.basis, symmetry, job.atom.spin)


def expected_points(job: Job) -> int:
    """An adaptive sweep's are a guess: its spectrum decides."""
    if job.adaptive is None:
        return len(job.energies)
    return max(len(job.energies), min(job.adaptive.max_count, round(50 / job.adaptive.tolerance**0.5)))


def reuse_capacity(job: Job) -> int:
    """How many earlier solutions each step keeps in the whole basis. A banded solve is cheaper than a guess."""
    points = expected_points(job)
    if job.atom.electrons == 1 or not job.solver.reuse or points < 4:
        return 0
    chain_bytes = 16 * sum(unknowns(job, step.symmetry) for step in chain_of(job.atom, job.light)[1:])
    return min(points, int(np.clip(REUSE_BYTES / chain_bytes, 12, 96)))


def _may_approximate(job: Job, solver: str) -> bool:
    """A tolerance that the user gave holds for the residual in the whole basis. MUMPS is the check of the rest."""
    is_large = job.atom.electrons == 2 and unknowns(job, Symmetry(1, 1)) > SMALL_BLOCK
    return is_large and solver == "krylov" and job.solver.reuse and "tolerance" in job.chosen


def is_split(job: Job, solver: str) -> bool:
    return _may_approximate(job, solver) and has_outside(job.basis)


def working_tolerance(job: Job, solver: str) -> float:
    """Few energies cost little more when solved well, and an adaptive sweep looks for the faintest tails."""
    accuracy = min(job.basis.accuracy, 1e-3)
    if _may_approximate(job, solver) and (job.adaptive or len(job.energies) >= LONG_SWEEP):
        return accuracy / (100 if job.adaptive else 10)
    return max(job.solver.tolerance, accuracy / 1000) if is_split(job, solver) else job.solver.tolerance


def learning_tolerance(job: Job) -> float:
    """Of the residuals in learnt spaces."""
    if "tolerance" not in job.chosen:
        return job.solver.tolerance
    if job.atom.electrons == 1:
        return 1e-7 if job.pulses else job.solver.tolerance
    return min(job.basis.accuracy, 1e-3) / (10 if job.pulses and len(job.energies) >= LONG_SWEEP else 100)

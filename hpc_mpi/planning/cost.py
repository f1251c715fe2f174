"""Predicted time and memory of a job, by either solver.

The constants are fitted to measurements (benchmarks/check_plan.py). Times scale with the machine's GEMM speed.
"""

from dataclasses import dataclass, replace

import numpy as np

from hpc_mpi.basis.error_formulas import confinement_error
from hpc_mpi.basis.pair_space import count_unknowns
from hpc_mpi.basis.short_box import has_outside
from hpc_mpi.job.model import Job
from hpc_mpi.physics.angular import coupled_pairs
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.physics.chain import Step, chain_of
from hpc_mpi.planning.machine import gemm_speed
from hpc_mpi.planning.twin import twin_of
from hpc_mpi.solvers.allowance import Allowance

LONGEST_SLICE = 64
REUSE_BYTES = 160e6
FEWEST_TO_INTERPOLATE = 12
_PYTHON_BYTES = 110e6
_REFERENCE_SPEED = 40e9
_LARGEST_INDEX = 2**31 - 1


@dataclass(frozen=True)
class Cost:
    """Seconds are for one core. A group shares `shared_bytes`; each of its ranks has `own_bytes`."""

    solver: str
    setup_seconds: float
    slice_seconds: float  # once per slice of energies
    point_seconds: float
    own_bytes: float
    shared_bytes: float = 0.0
    matrix_entries: float = 0.0

    def bytes_per_rank(self, group_size: int) -> float:
        return self.own_bytes + self.shared_bytes / group_size * (1 if group_size == 1 else 1.3)

    def seconds(self, points: int, groups: int = 1, group_size: int = 1) -> float:
        each = -(-points // groups)
        work = self.setup_seconds + -(-each // LONGEST_SLICE) * self.slice_seconds + each * self.point_seconds
        return 1.5 + work / group_size**0.6

    def fits(self, memory_per_rank: float, group_size: int) -> bool:
        return self.bytes_per_rank(group_size) <= memory_per_rank and self.matrix_entries / group_size < _LARGEST_INDEX


def unknowns(job: Job, symmetry: Symmetry) -> int:
    return job.basis.splines if job.atom.electrons == 1 else count_unknowns(job.basis, symmetry, job.atom.spin)


def expected_points(job: Job) -> int:
    """An adaptive sweep's are a guess: its spectrum decides."""
    if job.adaptive is None:
        return len(job.energies)
    return max(len(job.energies), min(job.adaptive.max_count, round(50 / job.adaptive.tolerance**0.5)))


def reuse_capacity(job: Job) -> int:
    """How many earlier solutions each step keeps. A banded solve is cheaper than a guess."""
    points = expected_points(job)
    if job.atom.electrons == 1 or not job.solver.reuse or points < 4:
        return 0
    chain_bytes = 16 * sum(unknowns(job, step.symmetry) for step in chain_of(job.atom, job.light)[1:])
    return min(points, int(np.clip(REUSE_BYTES / chain_bytes, 12, 96)))


def allowance(job: Job, solver: str, memory: float) -> Allowance:
    return Allowance(
        tolerance=working_tolerance(job, solver),
        mumps_fits=_in_one_basis(job, "mumps").fits(memory, 1),
        spare_bytes=max(0.0, 0.8 * memory - _in_one_basis(job, "krylov").own_bytes),
        kept_solutions=reuse_capacity(job),
        expected_points=expected_points(job),
        learnt_bytes=REUSE_BYTES / 2 * is_split(job, solver),
    )


def _may_approximate(job: Job, solver: str) -> bool:
    """A tolerance that the user gave holds for the residual in the whole basis. MUMPS is the check of the rest."""
    return job.atom.electrons == 2 and solver == "krylov" and job.solver.reuse and "tolerance" in job.chosen


def is_split(job: Job, solver: str) -> bool:
    return _may_approximate(job, solver) and has_outside(job.basis)


def working_tolerance(job: Job, solver: str) -> float:
    """Few energies cost little more when solved well, and an adaptive sweep looks for the faintest tails."""
    accuracy, is_long = min(job.basis.accuracy, 1e-3), len(job.energies) >= FEWEST_TO_INTERPOLATE and not job.adaptive
    if is_split(job, solver):
        return accuracy / (10 if is_long else 100)
    return accuracy / 100 if is_long and _may_approximate(job, solver) else job.solver.tolerance


def predict(job: Job, solver: str) -> Cost:
    own, twin = _in_one_basis(job, solver), twin_of(job)
    if twin is None:
        return own
    extra = _in_one_basis(twin.job, "krylov")
    return replace(
        own,
        setup_seconds=own.setup_seconds + extra.setup_seconds,
        point_seconds=own.point_seconds + extra.point_seconds,
        own_bytes=own.own_bytes + extra.own_bytes - _PYTHON_BYTES,
    )


def _in_one_basis(job: Job, solver: str) -> Cost:
    steps, slowness = chain_of(job.atom, job.light), _REFERENCE_SPEED / gemm_speed()
    splines, solves = job.basis.splines, len(steps) - 1
    if job.atom.electrons == 1:
        per_step = 8e-4 + splines * (2e-6 + 1e-6 * job.light.order)
        setup = 1e-4 * splines
        return Cost(solver, setup * slowness, 0, solves * per_step * slowness, _PYTHON_BYTES + 3e4 * splines)

    sizes = {step.symmetry: unknowns(job, step.symmetry) for step in steps}
    basis, terms = job.basis, 2 * job.basis.l_max + 6
    table = basis.inner_splines * basis.order * terms * 6 * basis.order**2
    orbitals = (basis.l_max + 1) * basis.inner_splines * splines
    own = _PYTHON_BYTES + 30 * table + 60 * orbitals + 6e3 * terms * splines + 170 * sum(sizes.values())
    own += 16 * (reuse_capacity(job) + 1) * sum(sizes[step.symmetry] for step in steps[1:])
    iteration = {symmetry: _iteration_seconds(job, size) * slowness for symmetry, size in sizes.items()}
    setup = (0.3 + 2e-8 * table + 4e-6 * orbitals) * slowness
    iterations = [_iterations(job, step) for step in steps[1:]]
    if solver == "krylov":
        point = sum((count + 3) * iteration[step.symmetry] for count, step in zip(iterations, steps[1:], strict=True))
        own += 16 * max(sizes.values()) * (10 + 2 * min(160, 2 * max(iterations)))
        return Cost(solver, setup + (25 + 5 * job.atom.n) * iteration[job.atom.symmetry], 0, point, own)

    direct = {symmetry: _direct(job, symmetry) for symmetry in sizes}
    factorize = {s: (operations / 9e9 + 1e-7 * entries) * slowness for s, (operations, _, entries) in direct.items()}
    solve = {s: 6e-9 * factor * slowness + iteration[s] for s, (_, factor, _) in direct.items()}
    setup += factorize[job.atom.symmetry] + 8 * solve[job.atom.symmetry]
    per_slice = sum(factorize[step.symmetry] for step in steps[1:])
    refactorized = _share_refactorized(job)
    point = refactorized * per_slice + 7 * sum(solve[step.symmetry] for step in steps[1:])
    _, factor, entries = max(direct.values())
    return Cost(solver, setup, (1 - refactorized) * per_slice, point, own, 22 * factor + 50 * entries, entries)


def _iteration_seconds(job: Job, size: int) -> float:
    basis = job.basis
    on_contour = 1.4 if basis.inner_splines == basis.splines else 1
    per_unknown = (9e-8 + 1.2e-8 * (2 * basis.l_max + 6) * basis.order / 7) * on_contour
    return 2e-4 + 1.2e-5 * basis.splines + size * per_unknown


def _spacing_in_phase(job: Job) -> float:
    """How far the fastest outgoing wave turns at R0 from one energy to the next, roughly."""
    if len(job.energies) < 2:
        return np.inf
    return float(np.median(np.diff(job.energies))) * job.light.photons * job.basis.r0 / max(1, job.atom.charge - 1)


def _iterations(job: Job, step: Step) -> float:
    """The mean over the sweep. They peak among the doubly excited states."""
    energy = job.atom.rough_energy + job.light.absorbed(step.node, np.array(job.energies))
    scaled = energy * 4 / job.atom.charge**2
    counts = np.interp(scaled, [-2.2, -1.0, -0.6, -0.2, 0.0, 0.5, 2.0], [9, 11, 19, 34, 40, 25, 18])
    counts *= np.where((confinement_error(job.basis, job.atom.charge, energy) > 1e-3) & (energy > 0), 10, 1)
    counts *= np.log(job.solver.tolerance) / np.log(1e-8)
    saved = (
        np.interp(np.log10(_spacing_in_phase(job)), [-1.3, -0.5, 0.5], [0.05, 0.3, 0.9]) if reuse_capacity(job) else 1
    )
    return float(counts.mean() * saved)


def _share_refactorized(job: Job) -> float:
    return min(1.0, _spacing_in_phase(job) / 12) if job.solver.reuse else 1.0


def _direct(job: Job, symmetry: Symmetry) -> tuple[float, float, float]:
    """Complex operations of the factorization, and the entries of the factor and of the matrix."""
    basis, size = job.basis, unknowns(job, symmetry)
    pairs, inner = len(coupled_pairs(*symmetry, basis.l_max)), basis.inner_splines
    front, arm = (basis.order - 1) * pairs * inner, (basis.splines - inner) / inner
    entries = size * pairs * (2 * basis.order - 1) ** 2 / 2
    return front**3 * (4.8 + 8 * arm) * (inner / 85) ** 0.4, size * front * 0.6 * (85 / inner) ** 0.4, entries

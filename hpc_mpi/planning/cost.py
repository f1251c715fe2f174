"""Predicted time and memory of a job, by either solver.

The constants are fitted to measurements (benchmarks/check_plan.py). Times scale with the machine's GEMM speed.
"""

from dataclasses import dataclass, replace

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.backend import is_embedded
from hpc_mpi.basis.error_formulas import confinement_error
from hpc_mpi.basis.short_box import short_box
from hpc_mpi.job.model import Job
from hpc_mpi.physics.angular import coupled_pairs
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.physics.chain import Step, chain_of
from hpc_mpi.planning.defaults import wave_numbers
from hpc_mpi.planning.effort import REUSE_BYTES, expected_points, is_split, reuse_capacity, unknowns, working_tolerance
from hpc_mpi.planning.machine import gemm_speed
from hpc_mpi.planning.twin import twin_of
from hpc_mpi.solvers.allowance import Allowance

LONGEST_SLICE = 64
_PER_ROUGH_ITERATION = 0.7
_FEWEST_LESSONS = 10
_FIRST_LESSON = 5.0  # times a later one, since it also has to find the channels
PYTHON_BYTES = 110e6
_REFERENCE_SPEED = 40e9
_MOST_ENTRIES = 2**30  # MUMPS orders the whole matrix on one rank, with a 32-bit index for both triangles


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
    lessons: float = 0.0  # how many of a group's points cost `lesson_seconds` more
    lesson_seconds: float = 0.0
    fit_seconds: float = 0.0  # the part of a point that rank 0 can take over

    def bytes_per_rank(self, group_size: int) -> float:
        return self.own_bytes + self.shared_bytes / group_size * (1 if group_size == 1 else 1.3)

    def seconds(self, points: int, groups: int = 1, group_size: int = 1) -> float:
        each = -(-points // groups)
        work = self.setup_seconds + -(-each // LONGEST_SLICE) * self.slice_seconds + each * self.point_seconds
        return 1.2 + work / group_size**0.6 + min(each, self.lessons) * self.lesson_seconds

    def fits(self, memory_per_rank: float, group_size: int) -> bool:
        return self.bytes_per_rank(group_size) <= memory_per_rank and self.matrix_entries < _MOST_ENTRIES


def allowance(job: Job, solver: str, memory: float) -> Allowance:
    return Allowance(
        tolerance=working_tolerance(job, solver),
        mumps_fits=not is_embedded() and in_whole_basis(job, "mumps").fits(memory, 1),
        spare_bytes=max(0.0, 0.8 * memory - in_whole_basis(job, "krylov").own_bytes),
        kept_solutions=reuse_capacity(job),
        expected_points=expected_points(job),
        learnt_bytes=REUSE_BYTES * is_split(job, solver),
    )


def predict(job: Job, solver: str) -> Cost:
    own, twin = _in_one_basis(job, solver), twin_of(job)
    own = replace(own, fit_seconds=_fit_seconds(job) * (1 if twin is None else 2))
    if twin is None:
        return own
    extra, points = _in_one_basis(twin.job, "krylov"), expected_points(job)
    share = min(1, (30 / points) ** 0.4) if job.solver.reuse else 1  # the rest is interpolated
    return replace(
        own,
        setup_seconds=own.setup_seconds + extra.setup_seconds,
        point_seconds=own.point_seconds + share * extra.point_seconds,
        lesson_seconds=own.lesson_seconds + extra.lesson_seconds,
        lessons=own.lessons or extra.lessons,
        own_bytes=own.own_bytes + extra.own_bytes - PYTHON_BYTES,
    )


def learnt_cost(job: Job, solver: str, times: int, shells: int) -> Cost:
    """With the twin. Each step learns a vector for each π of phase that its waves turn through across the sweep."""
    one = replace(job, energies=job.energies[-1:], solver=replace(job.solver, reuse=False, tolerance=1e-7))
    whole, steps = in_whole_basis(one, solver), chain_of(job.atom, job.light)[1:]
    width = 8 * sum(pulse.spread for pulse in job.pulses)
    k = wave_numbers(job.atom, job.light, np.array([job.energies[0] - width / 2, job.energies[-1] + width / 2]))
    turns = np.mean([np.ptp(k[step.node]) for step in steps]) * job.basis.r0 * bool(job.pulses) * shells**1.5
    lessons, points = float(_FEWEST_LESSONS + 0.5 * turns), len(job.energies)
    lessons, with_twin = min(lessons, points * 2 * _FEWEST_LESSONS * shells), 1.5 + 0.7 * (job.atom.electrons == 1)
    each = len(steps) * (2e-3 + 2e-5 * times + 2e-5 * job.basis.splines * shells**2 * bool(job.pulses))
    each *= len(job.pulses[-1].delays) if job.pulses else 1
    kept = 16 * min(lessons + 30, 150) * sum(unknowns(job, step.symmetry) for step in steps)
    return replace(
        whole,
        setup_seconds=with_twin * whole.setup_seconds,
        slice_seconds=0.0,
        point_seconds=2 * each * _REFERENCE_SPEED / gemm_speed()
        + with_twin * lessons * (whole.point_seconds + whole.slice_seconds) / points,
        own_bytes=PYTHON_BYTES + with_twin * (whole.own_bytes - PYTHON_BYTES + kept),
    )


def _in_one_basis(job: Job, solver: str) -> Cost:
    return _in_split_spaces(job) if is_split(job, solver) else in_whole_basis(job, solver)


def _in_split_spaces(job: Job) -> Cost:
    """The short box teaches a number of chains. After that, an energy costs a banded solve for each step."""
    short = replace(job, basis=short_box(job.atom, job.basis), solver=replace(job.solver, reuse=False, tolerance=1e-7))
    teacher, steps = in_whole_basis(short, "krylov"), chain_of(job.atom, job.light)[1:]
    highest = np.array([_scaled_energies(job, step).max() for step in steps])
    channels = np.interp(highest, [-2.0, -1.0, -0.5, -0.2, 0.0], [2, 6, 11, 27, 40])
    banded = float((8e-4 + job.basis.splines * channels**2 * (1.5e-7 + 1.2e-8 * channels)).sum())
    banded *= _REFERENCE_SPEED / gemm_speed()
    lessons = float(np.interp(highest.max(), [-0.6, -0.3], [10, 24]))
    learnt = 16 * 3 * min(lessons, expected_points(job)) * sum(unknowns(short, step.symmetry) for step in steps) / 2
    own = (
        teacher.own_bytes
        + min(learnt, REUSE_BYTES)
        + job.basis.splines * (1500 * channels.max() ** 2 + 3e4 * len(steps))
    )
    return Cost(
        "krylov",
        teacher.setup_seconds + _FIRST_LESSON * teacher.point_seconds,
        0,
        banded + _fit_seconds(job),
        own,
        0,
        0,
        lessons,
        teacher.point_seconds + banded,
    )


def _fit_seconds(job: Job) -> float:
    """With the checkpoint."""
    each = 4e-4 + job.basis.splines * (1e-6 + 4e-7 * job.light.order)
    return 2e-3 + (len(chain_of(job.atom, job.light)) - 1) * each * _REFERENCE_SPEED / gemm_speed()


def in_whole_basis(job: Job, solver: str) -> Cost:
    steps, slowness, splines = chain_of(job.atom, job.light), _REFERENCE_SPEED / gemm_speed(), job.basis.splines
    if job.atom.electrons == 1:
        point = (len(steps) - 1) * (2e-4 + 7e-7 * splines) * slowness + _fit_seconds(job)
        return Cost(solver, 1e-4 * splines * slowness, 0, point, PYTHON_BYTES + 3e4 * splines)

    sizes = {step.symmetry: unknowns(job, step.symmetry) for step in steps}
    basis, terms = job.basis, 2 * job.basis.l_max + 6
    table = basis.inner_splines * basis.order * terms * 6 * basis.order**2
    orbitals = (basis.l_max + 1) * basis.inner_splines * splines
    own = PYTHON_BYTES + 36 * table + 60 * orbitals + 9e3 * terms * splines + 190 * sum(sizes.values())
    own += 16 * (reuse_capacity(job) + 1) * sum(sizes[step.symmetry] for step in steps[1:])
    iteration = {symmetry: _iteration_seconds(job, size) * slowness for symmetry, size in sizes.items()}
    setup = (0.15 + 2e-8 * table + 4e-6 * orbitals) * slowness
    iterations = [_iterations(job, step, solver) for step in steps[1:]]
    if solver == "krylov":
        products = zip(iterations, steps[1:], strict=True)
        point = sum((_PER_ROUGH_ITERATION * count + 3) * iteration[step.symmetry] for count, step in products)
        own += 16 * max(sizes.values()) * (10 + 2 * min(160, 2 * max(iterations)))
        return Cost(solver, setup + 15 * iteration[job.atom.symmetry], 0, point + _fit_seconds(job), own)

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
    return (
        float(np.median(np.diff(job.energies)))
        * job.light.photons
        * job.basis.r0
        / max(1, job.atom.screened_charge - 1)
    )


def _scaled_energies(job: Job, step: Step) -> Array:
    """As if the atom were helium."""
    return (job.atom.rough_energy + job.light.absorbed(step.node, np.array(job.energies))) * 4 / job.atom.charge**2


def _iterations(job: Job, step: Step, solver: str) -> float:
    """The mean over the sweep. They peak among the doubly excited states."""
    scaled = _scaled_energies(job, step)
    energy = scaled * job.atom.charge**2 / 4
    counts = np.interp(scaled, [-2.2, -1.0, -0.6, -0.2, 0.0, 0.5, 2.0], [9, 11, 19, 34, 40, 25, 18])
    counts *= np.where((confinement_error(job.basis, job.atom.charge, energy) > 1e-3) & (energy > 0), 10, 1)
    counts *= np.log(working_tolerance(job, solver)) / np.log(1e-8)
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

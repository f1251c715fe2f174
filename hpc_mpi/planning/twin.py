"""The twin of a basis: a second one with other partial waves and knots, whose answer measures the error of the first.

It is a poorer one, and so cheap, wherever a poorer one can still be trusted. Otherwise it is a better one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpc_mpi.basis.error_formulas import core_radius_needed
from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.job.model import Job
from hpc_mpi.physics.model_atom import ModelAtom
from hpc_mpi.planning.defaults import default_core_splines, default_spacing, fastest_wave_number, highest_energy

CORRECTED_POWER = 4.7  # with the contact term, errors fall as (l_max + 1) to minus this
_SAFETY = 1.7  # since the error of the knots falls more slowly
_BETTER_WEIGHT = 1.3  # a better twin has an error of its own
_FEWEST_WAVES = 2
_CORE_SHARE = 0.68  # of the radius that is good to 1e-7


class Twin(NamedTuple):
    """The error of a result is `weight` times its distance from the twin's."""

    job: Job
    weight: float


def twin_of(job: Job) -> Twin | None:
    """None for hydrogen and its ions on sound knots, whose error is far below that of the box."""
    atom, basis, energies = job.atom, job.basis, np.array(job.energies)
    coarseness = basis.spacing / default_spacing(atom, job.light, energies, basis.order)
    if atom.electrons == 1:
        return _one_electron_twin(job, is_coarse=coarseness > 1.01)

    plain = not basis.cusp and not atom.spin  # a triplet has no cusp to lack
    lowest = max(_FEWEST_WAVES + plain, atom.l + job.light.order + plain)
    spare = basis.l_max - lowest
    l_max = basis.l_max - (2 if spare > 2 else 1 if spare > plain else -1)
    # Fast electrons feel coarser knots as the twelfth power, and the cusp as the third.
    coarser = np.clip(2 / (fastest_wave_number(atom, job.light, energies) * basis.spacing), 1.1, 1.3)
    widening = float(0.75 if coarseness > 1.1 + 0.3 * (not plain) else 1.0 if plain else coarser)
    weight = _BETTER_WEIGHT
    if widening >= 1 and l_max < basis.l_max and not plain:
        weight = _SAFETY / (((basis.l_max + 1) / (l_max + 1)) ** CORRECTED_POWER - 1)
    return Twin(_in_basis(job, widening, l_max, max(job.solver.tolerance, basis.accuracy / 10)), weight)


def twin_in_other_box(job: Job) -> Twin:
    """For the kinds of run that have no other measure of the box. A poorer twin gets a smaller one."""
    twin, weight = twin_of(job) or Twin(job, _BETTER_WEIGHT)
    basis, is_better = twin.basis, weight >= 1
    r0 = basis.r0 * (1.2 if is_better else 0.85)
    r_max = r0 + (basis.r_max - basis.r0) * (1.4 if is_better else 0.8)
    spacing = basis.spacing * (0.9 if job.atom.electrons == 1 else 1)
    splines = splines_for(spacing, basis.order, r0, r_max, basis.core_splines)
    final_state = job.final_state and replace(
        twin.atom, n=job.final_state.n, l=job.final_state.l, spin=job.final_state.spin, m=job.final_state.m
    )
    return Twin(
        replace(twin, basis=replace(basis, splines=splines, r0=r0, r_max=r_max), final_state=final_state), weight
    )


def _one_electron_twin(job: Job, is_coarse: bool) -> Twin | None:
    """A model has structure near the nucleus. A table may have it anywhere, and gaps between its rows."""
    atom, basis = job.atom, job.basis
    if isinstance(atom, ModelAtom) and atom.table:
        job, is_coarse = replace(job, atom=atom.thinned), True
    if not (is_coarse or atom.reach):
        return None
    added = max(basis.core_splines, default_core_splines(atom)) // 2
    job = replace(job, basis=replace(basis, splines=basis.splines + added, core_splines=basis.core_splines + added))
    return Twin(_in_basis(job, 0.75 if is_coarse else 1.0, basis.l_max, job.solver.tolerance), _BETTER_WEIGHT)


def _in_basis(job: Job, widening: float, l_max: int, tolerance: float) -> Job:
    basis, cusp = job.basis, job.atom.electrons == 2
    splines = splines_for(widening * basis.spacing, basis.order, basis.r0, basis.r_max, basis.core_splines)
    return replace(
        job,
        basis=_narrowed(job, replace(basis, splines=splines, l_max=l_max, cusp=cusp, accuracy=10 * basis.accuracy)),
        extraction=replace(job.extraction, method="improved"),
        solver=replace(job.solver, method="krylov", tolerance=tolerance),
        adaptive=None,
        chosen=(*job.chosen, "tolerance"),
    )


def _narrowed(job: Job, basis: Basis) -> Basis:
    if basis.core_radius is None or basis.accuracy < 1e-3:
        return basis
    needed = core_radius_needed(job.atom.charge, np.array(highest_energy(job.atom, job.light, np.array(job.energies))))
    return replace(basis, core_radius=min(basis.core_radius, _CORE_SHARE * float(needed)))

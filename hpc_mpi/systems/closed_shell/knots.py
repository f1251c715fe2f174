"""The default basis of a closed-shell atom, and the twin that measures its error."""

from dataclasses import replace
from math import ceil, log10, sqrt
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis
from hpc_mpi.chain.wave_numbers import fastest_wave_number
from hpc_mpi.job.job import Job
from hpc_mpi.physics.light import Light
from hpc_mpi.planning.defaults import BoxRules, Wishes, box_radius, complete_basis
from hpc_mpi.planning.twin import BETTER_WEIGHT, FINER_KNOTS, Twin, twin_job
from hpc_mpi.systems.closed_shell.atom import ClosedShellAtom
from hpc_mpi.systems.closed_shell.ground_state import core_radius, free_atom

RULES = BoxRules(
    order=8, widest_spacing=1.2, phase_per_interval=1.35, smallest_box=90, largest_box=300, decay_lengths=24, beats=48
)
"""For the default accuracy."""

_CORE_SPLINES_PER_ROOT_CHARGE = 2.5  # at 1 the error of B is near 1e-5
_FINER_PER_DIGIT, _LARGER_PER_DIGIT = 1.1, 1.4  # of basis.accuracy: the knots, and the box
_INNER_BOX_SHARE = 0.5  # their slow electrons are a small part of σ
_ORDER_OF_ROUGH_BASES, ROUGH = 6, 1e-2
_INTERVALS_BEYOND_CORE = 2.5  # times the order, before the contour bends
_TWIN_WIDENING, _TWIN_CORE_SHARE, _TWIN_ACCURACY = 1.2, 0.7, 30.0
_COARSE = 1.15  # times the default spacing
_TWIN_WEIGHT = 0.5  # it is poorer, and at least three times as far from the limit


def closed_shell_basis(
    atom: ClosedShellAtom, light: Light, omega: Array, given: dict[str, Any], rules: BoxRules
) -> Basis:
    accuracy = given.get("accuracy", Basis.accuracy)
    digits, order = (
        log10(Basis.accuracy / accuracy),
        given.get("order", rules.order if accuracy < ROUGH else _ORDER_OF_ROUGH_BASES),
    )
    spacing = wanted_spacing(atom, light, omega, rules) / _FINER_PER_DIGIT**digits * min(1, order / rules.order) ** 0.5
    in_core = ceil(_CORE_SPLINES_PER_ROOT_CHARGE * sqrt(atom.charge) * _FINER_PER_DIGIT**digits)
    # An inner shell has slow electrons and Rydberg states of its own, and its electrons' wave numbers are the closest.
    of_inner = replace(rules, largest_box=_INNER_BOX_SHARE * rules.largest_box)
    boxes = [
        box_radius(replace(atom, holes=(hole,)), light, omega, of_inner if place else rules, _LARGER_PER_DIGIT**digits)
        for place, hole in enumerate(atom.holes)
    ]
    r0 = max(*boxes, smallest_box(atom, accuracy, order, spacing))
    return complete_basis(atom, light, omega, Wishes(order, spacing, r0, light.order, in_core), given)


def wanted_spacing(atom: ClosedShellAtom, light: Light, omega: Array, rules: BoxRules = RULES) -> float:
    for_waves = rules.phase_per_interval / fastest_wave_number(atom, light, omega)
    return min(rules.widest_spacing / atom.screened_charge, for_waves)


def smallest_box(atom: ClosedShellAtom, accuracy: float, order: int, spacing: float) -> float:
    return core_radius(free_atom(atom.charge, atom.electrons), accuracy) + _INTERVALS_BEYOND_CORE * order * spacing


def closed_shell_twin(job: Job, atom: ClosedShellAtom) -> Twin:
    """Wider knots, fewer of them at the nucleus, and shorter orbitals. Knots that are too wide already get finer."""
    basis = job.basis
    if (
        basis.spacing > _COARSE * wanted_spacing(atom, job.light, np.array(job.energies))
        or basis.order < _ORDER_OF_ROUGH_BASES
    ):
        twin = basis.resized(FINER_KNOTS * basis.spacing, core_splines=basis.core_splines * 3 // 2 + 4)
        better = twin_job(job, twin, job.solver.tolerance)
        return Twin(replace(better, basis=replace(twin, accuracy=basis.accuracy / _TWIN_ACCURACY)), BETTER_WEIGHT)
    twin = basis.resized(_TWIN_WIDENING * basis.spacing, core_splines=int(_TWIN_CORE_SHARE * basis.core_splines))
    poorer = twin_job(job, twin, job.solver.tolerance)
    return Twin(replace(poorer, basis=replace(twin, accuracy=_TWIN_ACCURACY * basis.accuracy)), _TWIN_WEIGHT)

"""Better bases, one setting at a time, and the basis that their effects point to."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil
from typing import NamedTuple

from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.job.model import Job


class Variation(NamedTuple):
    """`refine(basis, f)` improves a setting by the factor f, which lowers its error by about f^`power`."""

    name: str
    factor: float
    power: float
    refine: Callable[[Basis, float], Basis]
    value: Callable[[Basis], float]


def _with_spacing(basis: Basis, spacing: float, **changes: float) -> Basis:
    changed = replace(basis, **changes)  # type: ignore[arg-type]
    return replace(changed, splines=splines_for(spacing, changed.order, changed.r0, changed.r_max))


def _larger_box(basis: Basis, factor: float) -> Basis:
    # By whole intervals, so that the knots near the nucleus stay where they are.
    r0 = basis.r0 + basis.spacing * ceil((factor - 1) * basis.r0 / basis.spacing)
    return _with_spacing(basis, basis.spacing, r0=r0, r_max=basis.r_max * r0 / basis.r0)


def _finer(basis: Basis, factor: float) -> Basis:
    return _with_spacing(basis, basis.spacing / factor)


def _more_waves(basis: Basis, factor: float) -> Basis:
    return replace(basis, l_max=ceil((basis.l_max + 1) * factor - 1e-9) - 1)


def _gentler_contour(basis: Basis, factor: float) -> Basis:
    """A smaller angle, and a longer tail that absorbs more."""
    r_max = basis.r0 + (basis.r_max - basis.r0) * factor**2
    return _with_spacing(basis, basis.spacing, theta=round(basis.theta / factor, 3), r_max=r_max)


def _wider_core(basis: Basis, factor: float) -> Basis:
    radius = factor * (basis.core_radius or basis.r0)
    return replace(basis, core_radius=float(ceil(radius)) if radius < 0.8 * basis.r0 else None)


def variations(job: Job) -> list[Variation]:
    """The powers are on the cautious side of what hydrogen and helium show."""
    basis = job.basis
    found = [
        Variation("r0", 1.5, 2.0, _larger_box, lambda b: b.r0),
        Variation("spacing", 1.3, min(basis.order - 1, 12 / job.atom.electrons**2), _finer, lambda b: b.spacing),
        Variation("theta", 1.25, 5.0, _gentler_contour, lambda b: b.theta),
    ]
    if job.atom.electrons == 2:
        found.append(Variation("l_max", (basis.l_max + 2) / (basis.l_max + 1), 3.0, _more_waves, lambda b: b.l_max))
    if basis.core_radius is not None:
        found.append(Variation("core_radius", 1.4, 6.0, _wider_core, lambda b: b.core_radius or b.r_max))
    return found


def remaining_error(variation: Variation, change: float) -> float:
    """The error of the job's own basis, if the variation moves the result by `change`."""
    return float(change / (1 - variation.factor**-variation.power))


def basis_for(basis: Basis, changes: dict[Variation, float], accuracy: float) -> Basis:
    """Each setting gets an equal share of the squared error."""
    allowed = accuracy / len(changes) ** 0.5
    for variation, change in changes.items():
        if (excess := remaining_error(variation, change) / allowed) > 1:
            basis = variation.refine(basis, excess ** (1 / variation.power))
    return _with_spacing(basis, basis.spacing * 1.001, r0=float(ceil(basis.r0)), r_max=float(ceil(basis.r_max)))

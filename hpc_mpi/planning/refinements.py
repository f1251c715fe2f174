"""Better bases, one setting at a time, and the basis that their effects point to."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, hypot, inf
from typing import Any, NamedTuple

from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.job.model import Job


class Refinement(NamedTuple):
    """`refine(basis, f)` improves a setting by the factor f, which lowers its error by about f^`power`."""

    name: str
    factor: float
    power: float
    refine: Callable[[Basis, float], Basis]

    def value(self, basis: Basis) -> float:
        return getattr(basis, self.name) or inf

    def error(self, change: float) -> float:
        """That of the unrefined basis, if one refinement moves the result by `change`."""
        return float(change / (1 - self.factor**-self.power))


def _with_spacing(basis: Basis, spacing: float, **changes: Any) -> Basis:
    changed = replace(basis, **changes)
    return replace(
        changed, splines=splines_for(spacing, changed.order, changed.r0, changed.r_max, changed.core_splines)
    )


def _larger_box(basis: Basis, factor: float) -> Basis:
    # By whole intervals, so that the knots near the nucleus stay where they are.
    added = basis.spacing * ceil((factor - 1) * basis.r0 / basis.spacing)
    return _with_spacing(basis, basis.spacing, r0=basis.r0 + added, r_max=basis.r_max + added)


def _longer_tail(basis: Basis, factor: float) -> Basis:
    return _with_spacing(basis, basis.spacing, r_max=basis.r0 + factor * (basis.r_max - basis.r0))


def _finer(basis: Basis, factor: float) -> Basis:
    return _with_spacing(basis, basis.spacing / factor)


def _finer_core(basis: Basis, factor: float) -> Basis:
    return _with_spacing(basis, basis.spacing, core_splines=ceil(factor * basis.core_splines))


def _other_angle(basis: Basis, factor: float) -> Basis:
    return replace(basis, theta=basis.theta / factor)


def _more_waves(basis: Basis, factor: float) -> Basis:
    return replace(basis, l_max=ceil((basis.l_max + 1) * factor - 1e-9) - 1)


def _wider_core(basis: Basis, factor: float) -> Basis:
    radius = factor * (basis.core_radius or basis.r0)
    return replace(basis, core_radius=float(ceil(radius)) if radius < 0.8 * basis.r0 else None)


def refinements(job: Job) -> list[Refinement]:
    """The powers are on the cautious side of what hydrogen and helium show."""
    basis, cusp_limit = job.basis, inf if job.atom.electrons == 1 else 3
    found = [
        Refinement("r0", 1.5, 2, _larger_box),
        Refinement("r_max", 1.5, 5, _longer_tail),
        Refinement("spacing", 1.3, min(basis.order - 1, cusp_limit), _finer),
        Refinement("theta", 1.15, inf, _other_angle),  # no angle is better, so it is varied but never advised
    ]
    if job.atom.electrons == 2:
        found.append(Refinement("l_max", (basis.l_max + 2) / (basis.l_max + 1), 3 + 1.5 * basis.cusp, _more_waves))
    if basis.core_splines:
        found.append(Refinement("core_splines", 1.5, 3, _finer_core))
    if basis.core_radius is not None:
        found.append(Refinement("core_radius", 1.4, 6, _wider_core))
    return found


def total_error(changes: dict[Refinement, float]) -> float:
    return hypot(*(refinement.error(change) for refinement, change in changes.items()))


def basis_for(basis: Basis, changes: dict[Refinement, float], accuracy: float, largest_factor: float) -> Basis:
    """Each setting gets an equal share of the squared error. A dependence on θ asks for finer knots."""
    errors = {refinement.name: refinement.error(change) for refinement, change in changes.items()}
    errors["spacing"] = max(errors["spacing"], errors.pop("theta"))
    for refinement in changes:
        if (excess := errors.get(refinement.name, 0) * len(changes) ** 0.5 / accuracy) > 1:
            basis = refinement.refine(basis, min(largest_factor, max(1.1, excess ** (1 / refinement.power))))
    return _with_spacing(basis, basis.spacing, r0=float(ceil(basis.r0)), r_max=float(ceil(basis.r_max)))

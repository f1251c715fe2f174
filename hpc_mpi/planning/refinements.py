"""Better bases, one setting at a time, and the basis that their effects point to."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, hypot, inf
from typing import NamedTuple

from hpc_mpi.basis.settings import Basis

_SMALLEST_FACTOR = 1.1  # a smaller step would be lost in rounding to whole splines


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


def _larger_box(basis: Basis, factor: float) -> Basis:
    added = basis.whole_intervals(factor - 1)
    return basis.resized(r0=basis.r0 + added, r_max=basis.r_max + added)


def _longer_tail(basis: Basis, factor: float) -> Basis:
    return basis.resized(r_max=basis.r0 + factor * (basis.r_max - basis.r0))


def _finer(basis: Basis, factor: float) -> Basis:
    return basis.resized(basis.spacing / factor)


def _finer_core(basis: Basis, factor: float) -> Basis:
    return basis.resized(core_splines=ceil(factor * basis.core_splines))


def _other_angle(basis: Basis, factor: float) -> Basis:
    return replace(basis, theta=basis.theta / factor)


def common_refinements(basis: Basis, smoothness: float = inf) -> list[Refinement]:
    """Those of any basis. The powers are on the cautious side of what hydrogen and helium show.

    The error falls no faster with the spacing than the wave function's `smoothness` allows.
    """
    return [
        Refinement("r0", factor=1.5, power=2, refine=_larger_box),
        Refinement("r_max", factor=1.5, power=5, refine=_longer_tail),
        Refinement("spacing", factor=1.3, power=min(basis.order - 1, smoothness), refine=_finer),
        Refinement("theta", factor=1.15, power=inf, refine=_other_angle),  # no angle is better, so none is advised
        *[Refinement("core_splines", factor=1.5, power=3, refine=_finer_core)] * bool(basis.core_splines),
    ]


def total_error(changes: dict[Refinement, float]) -> float:
    return hypot(*(refinement.error(change) for refinement, change in changes.items()))


def basis_for(basis: Basis, changes: dict[Refinement, float], accuracy: float, largest_factor: float) -> Basis:
    """Each setting gets an equal share of the squared error. A dependence on θ asks for finer knots."""
    errors = {refinement.name: refinement.error(change) for refinement, change in changes.items()}
    errors["spacing"] = max(errors["spacing"], errors.pop("theta"))
    for refinement in changes:
        if (excess := errors.get(refinement.name, 0) * len(changes) ** 0.5 / accuracy) > 1:
            basis = refinement.refine(
                basis, min(largest_factor, max(_SMALLEST_FACTOR, excess ** (1 / refinement.power)))
            )
    return basis.resized(r0=float(ceil(basis.r0)), r_max=float(ceil(basis.r_max)))

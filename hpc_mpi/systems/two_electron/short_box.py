"""A basis cut short: the same knots as far as the two electrons are correlated, and then a brief absorbing tail."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import Basis, tail_intervals


@dataclass(frozen=True)
class ShortBasis(Basis):
    given_intervals: tuple[int, int, int] = (0, 0, 0)

    @cached_property
    def intervals(self) -> tuple[int, int, int]:
        return self.given_intervals


def border(basis: Basis) -> int:
    """The first outer spline that overlaps no inner one. From there on, H is a plain sum of Kronecker products."""
    return basis.inner_splines + basis.order - 1


def has_outside(basis: Basis) -> bool:
    return basis.splines >= border(basis) + 3 * basis.order


def short_box(atom: Atom, basis: Basis) -> Basis:
    """It shares the splines of two overlaps beyond the border, and it holds the initial state."""
    quadratic, even, _ = basis.intervals
    decay_length = (2 * atom.rough_binding) ** -0.5
    turning_point = 2 * atom.residual_charge * decay_length**2
    shared = max(
        border(basis) + 2 * basis.order - 1, int(basis.breakpoints.searchsorted(1.5 * turning_point)), quadratic + 1
    )
    if shared >= quadratic + even:
        return basis
    r0 = float(basis.breakpoints[shared])
    tail = max(10 * basis.spacing, 1.5 * turning_point + 20 * decay_length - r0)
    growing = tail_intervals(basis.spacing, tail)
    changes: dict[str, Any] = {"splines": shared + growing + basis.order - 3, "r0": r0, "r_max": r0 + tail}
    return ShortBasis(**asdict(basis) | changes, given_intervals=(quadratic, shared - quadratic, growing))

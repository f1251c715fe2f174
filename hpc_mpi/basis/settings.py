"""The settings of a basis, and the knots that they stand for.

Knots are quadratic near the nucleus, evenly spaced up to R0, and grow geometrically beyond it.
Stored channel functions are coefficients on these knots, so the rule is part of the file format.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, log
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array

QUADRATIC_INTERVALS = 14
TAIL_GROWTH = 1.16


@dataclass(frozen=True)
class Basis:
    """With a `core_radius`, only one electron at a time may be beyond it: the domain is an L.

    `cusp` adds the contact term. `accuracy` is the relative error of σ that the open settings were chosen for.
    `core_splines` of the splines are crowded towards a heavy nucleus, and the others lie as they would without them.
    """

    splines: int
    order: int
    l_max: int
    r0: float
    r_max: float
    theta: float
    core_radius: float | None = None
    cusp: bool = False
    accuracy: float = 1e-4
    core_splines: int = 0

    @cached_property
    def intervals(self) -> tuple[int, int, int]:
        """How many are quadratic, even and growing."""
        total = self.splines - self.core_splines + 3 - self.order
        quadratic, growing = min(QUADRATIC_INTERVALS, total // 4), 1
        while growing < total // 3:
            spacing = self.r0 / (total - growing - quadratic / 2)
            if growing >= tail_intervals(spacing, self.r_max - self.r0):
                break
            growing += 1
        return quadratic, total - quadratic - growing, growing

    @property
    def spacing(self) -> float:
        quadratic, even, _ = self.intervals
        return self.r0 / (even + quadratic / 2)

    @cached_property
    def breakpoints(self) -> Array:
        """The distinct knots, by distance along the contour."""
        quadratic, even, growing = self.intervals
        inner = self.spacing * _inner_places(quadratic, self.core_splines) ** 2 / (2 * quadratic)
        middle = np.linspace(self.spacing * quadratic / 2, self.r0, even + 1)
        tail, low, high = self.r_max - self.r0, 0.0, 1e3
        for _ in range(64):
            steps = self.spacing * ((low + high) / 2) ** np.arange(growing)
            low, high = ((low + high) / 2, high) if steps.sum() < tail else (low, (low + high) / 2)
        return np.concatenate([inner, middle, self.r0 + tail * np.cumsum(steps) / steps.sum()])

    def resized(self, spacing: float | None = None, **changes: Any) -> "Basis":
        """With other settings, such as another box, and as many splines as keep the spacing or give this one."""
        changed = replace(self, **changes)
        splines = splines_for(spacing or self.spacing, changed.order, changed.r0, changed.r_max, changed.core_splines)
        return replace(changed, splines=splines)

    def whole_intervals(self, share: float) -> float:
        """A length of at least this share of R0. Adding it to R0 leaves the knots near the nucleus where they are."""
        return self.spacing * ceil(share * self.r0 / self.spacing)

    def contour(self, r: Array) -> Array:
        """R(r) of exterior complex scaling."""
        return np.where(r <= self.r0, r, self.r0 + (r - self.r0) * np.exp(1j * self.theta))

    @cached_property
    def inner_splines(self) -> int:
        """How many splines the inner electron has: those centred within the core radius."""
        if self.core_radius is None:
            return self.splines
        knots = np.pad(self.breakpoints, self.order - 1, mode="edge")
        centres = np.convolve(knots, np.ones(self.order - 1) / (self.order - 1), mode="valid")[2:-2]
        return int(np.searchsorted(centres, self.core_radius + 1e-6 * self.spacing))


def _inner_places(quadratic: int, added: int) -> Array:
    """0, 1, 2, … with none added. The density of the added ones falls to zero as a parabola."""
    if not added:
        return np.arange(quadratic)
    counts, y = np.arange(quadratic + added), np.zeros(quadratic + added)
    for _ in range(20):  # Newton's method
        y += (counts - quadratic * y - added * (1 - (1 - y) ** 3)) / (quadratic + 3 * added * (1 - y) ** 2)
    return quadratic * y


def splines_for(spacing: float, order: int, r0: float, r_max: float, core_splines: int = 0) -> int:
    """The fewest splines that give at most this spacing."""
    inside = ceil(r0 / spacing + QUADRATIC_INTERVALS / 2 - 1e-9)
    return inside + tail_intervals(r0 / (inside - QUADRATIC_INTERVALS / 2), r_max - r0) + order - 3 + core_splines


def tail_intervals(spacing: float, length: float) -> int:
    return max(3, ceil(log(1 + (TAIL_GROWTH - 1) * length / spacing) / log(TAIL_GROWTH)))

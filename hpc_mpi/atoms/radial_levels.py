"""The lowest levels of a radial potential, to about 1e-5 and with no basis: by finite differences in √r."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from hpc_mpi.arrays import Array


def lowest_levels(potential: Callable[[Array], Array], l: int, count: int, charge: int, radius: float) -> Array:
    """`charge` is that of the nucleus, which sets the step. The states must lie within `radius`."""
    step = 0.06 / np.sqrt(charge + 8)
    coarse, fine = (_on_grid(potential, l, count, each, radius) for each in (step, step / 2))
    return np.asarray((4 * fine - coarse) / 3)


def _on_grid(potential: Callable[[Array], Array], l: int, count: int, step: float, radius: float) -> Array:
    r = np.arange(0, np.sqrt(radius), step) ** 2
    slopes, inner = 1 / np.diff(r), r[1:-1]
    widths = (r[2:] - r[:-2]) / 2
    diagonal = (slopes[:-1] + slopes[1:]) / (2 * widths) + potential(inner) + l * (l + 1) / (2 * inner**2)
    beside = -slopes[1:-1] / (2 * np.sqrt(widths[:-1] * widths[1:]))
    return np.asarray(eigvalsh_tridiagonal(diagonal, beside, "i", (0, count - 1), tol=1e-9))

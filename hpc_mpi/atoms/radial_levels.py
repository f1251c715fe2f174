"""The lowest levels of a radial potential, to about 1e-5 and with no basis: by finite differences in √r."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigh_tridiagonal, eigvalsh_tridiagonal

from hpc_mpi.arrays import Array


def lowest_levels(potential: Callable[[Array], Array], l: int, count: int, charge: int, radius: float) -> Array:
    """`charge` is that of the nucleus, which sets the step. The states must lie within `radius`."""
    coarse, fine = (
        eigvalsh_tridiagonal(*_on_grid(potential, l, share * _step(charge), radius)[1:], "i", (0, count - 1), tol=1e-9)
        for share in (1, 0.5)
    )
    return np.asarray((4 * fine - coarse) / 3)


def lowest_orbitals(
    potential: Callable[[Array], Array], l: int, count: int, charge: int, radius: float
) -> tuple[Array, Array]:
    """The radii, and rough orbitals [level, radius], scaled so that an integral is a plain sum."""
    r, diagonal, beside = _on_grid(potential, l, _step(charge), radius)
    return r, eigh_tridiagonal(diagonal, beside, select="i", select_range=(0, count - 1), tol=1e-9)[1].T


def _step(charge: int) -> float:
    return float(0.06 / np.sqrt(charge + 8))


def _on_grid(potential: Callable[[Array], Array], l: int, step: float, radius: float) -> tuple[Array, Array, Array]:
    """The radii, and the diagonal of the Hamiltonian with the one beside it."""
    r = np.arange(0, np.sqrt(radius), step) ** 2
    slopes, inner = 1 / np.diff(r), r[1:-1]
    widths = (r[2:] - r[:-2]) / 2
    diagonal = (slopes[:-1] + slopes[1:]) / (2 * widths) + potential(inner) + l * (l + 1) / (2 * inner**2)
    beside = -slopes[1:-1] / (2 * np.sqrt(widths[:-1] * widths[1:]))
    return inner, diagonal, beside

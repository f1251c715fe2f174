"""A potential that is known only at some radii. A job keeps it as lines of r and V in atomic units."""

from collections.abc import Callable
from functools import cache

import numpy as np

from hpc_mpi.arrays import Array

DEGREE = 5
FEWEST_ROWS = 4 * (DEGREE + 1)


def table_text(r: Array, potential: Array) -> str:
    return "\n".join(f"{radius!r} {value!r}" for radius, value in zip(r.tolist(), potential.tolist(), strict=True))


def table_columns(text: str) -> Array:
    return np.array(text.split(), float).reshape(-1, 2).T


@cache
def excess_of_table(text: str, far_charge: int) -> Callable[[Array], Array]:
    """−rV − `far_charge`, which unlike V is smooth at the nucleus. Beyond the table it falls as a polarized ion's."""
    from scipy.interpolate import make_interp_spline

    radii, potential = table_columns(text)
    known, start, end = -radii * potential - far_charge, radii[0], radii[-1]
    spline = make_interp_spline(radii, known, DEGREE)
    # On its way in from the first row, the spline would magnify the rounding of a few close rows.
    first = slice(max(8, radii.searchsorted(3 * start)))
    inward = np.polynomial.Polynomial.fit(radii[first], known[first], DEGREE - 1)

    def excess(r: Array) -> Array:
        inside = np.where(abs(r) < start, inward(np.minimum(abs(r), start)), spline(abs(r).clip(start, end)))
        return np.where(abs(r) < end, inside, known[-1] * (end / r) ** 3)

    return excess


def thinned(text: str, far_charge: int) -> str:
    """Every other row, and a purely Coulomb last one. What this changes is what the table leaves open."""
    radii, potential = table_columns(text)[:, ::2]
    end = 2 * radii[-1] - radii[-2]
    return table_text(np.append(radii, end), np.append(potential, -far_charge / end))

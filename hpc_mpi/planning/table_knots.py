"""Knots that follow a user's potential, which may have a well or a wall at any radius."""

from functools import cache

import numpy as np

from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.physics.model_atom import ModelAtom

FINEST_SPACING = 0.04
_LARGEST_MISS = 3e-4  # ∫|ΔV| dr. A wave is smoother than its potential, and its error goes about as the square of this


@cache
def spacing_for_table(atom: ModelAtom, widest: float, core_splines: int) -> float:
    """The widest at which the values at the knots tell what the potential does between them."""
    from scipy.interpolate import make_interp_spline

    spacing, end = widest, atom.reach + 10 * widest
    r = np.arange(0.5, end, FINEST_SPACING / 4)
    while spacing > FINEST_SPACING:
        splines = splines_for(spacing, 10, end, 2 * end, core_splines)
        knots = Basis(splines, 10, 0, end, 2 * end, 0.0, core_splines=core_splines).breakpoints[1:]
        guessed = make_interp_spline(knots, atom.excess_charge(knots, 0), 5)(r)
        if (abs(guessed - atom.excess_charge(r, 0)) / r).sum() * (r[1] - r[0]) < _LARGEST_MISS:
            break
        spacing /= 1.4
    return spacing

"""Knots that follow a user's potential, which may have a well or a wall at any radius."""

from functools import cache

import numpy as np

from hpc_mpi.basis.settings import Basis, splines_for
from hpc_mpi.systems.model_potential.atom import ModelAtom
from hpc_mpi.systems.model_potential.potential_table import DEGREE

FINEST_SPACING = 0.04
_ORDER = 10  # the default
_FIRST_RADIUS = 0.5  # within it the core's splines are close enough for anything
_FINER = 1.4  # from one try to the next
_LARGEST_MISS = 3e-4  # ∫|ΔV| dr. A wave is smoother than its potential, and its error goes about as the square of this


@cache
def spacing_for_table(atom: ModelAtom, widest: float, core_splines: int) -> float:
    """The widest at which the values at the knots tell what the potential does between them."""
    from scipy.interpolate import make_interp_spline

    spacing, end = widest, atom.reach + _ORDER * widest
    r = np.arange(_FIRST_RADIUS, end, FINEST_SPACING / 4)
    while spacing > FINEST_SPACING:
        splines = splines_for(spacing, _ORDER, end, 2 * end, core_splines)
        knots = Basis(splines, _ORDER, 0, end, 2 * end, 0.0, core_splines=core_splines).breakpoints[1:]
        guessed = make_interp_spline(knots, atom.excess_charge(knots, 0), DEGREE)(r)
        if (abs(guessed - atom.excess_charge(r, 0)) / r).sum() * (r[1] - r[0]) < _LARGEST_MISS:
            break
        spacing /= _FINER
    return spacing

"""The lines between an atom's bound levels, with no basis. They are good enough to tell whether a line matters."""

from functools import lru_cache

import numpy as np
from scipy.special import kv

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.physics.symmetry import Symmetry

HIGHEST_LEVEL = 60
_MARGIN = 1.4  # the formula is low by a tenth for 1s–2p, and by 40% between circular states
_WITHIN_A_SHELL = 1.5  # times n²/Z, which no radial integral exceeds


@lru_cache(maxsize=256)
def empty_levels(atom: Atom, symmetry: Symmetry) -> Array:
    """The bound levels of a block that the active electron may enter."""
    if not atom.residual_charge:  # an anion has no excited state
        return np.zeros(0)
    return np.setdiff1d(atom.levels(symmetry, HIGHEST_LEVEL), atom.full_levels(symmetry.L))


def radial_dipoles(atom: Atom, levels: Array, l: int, others: Array, other_l: int) -> Array:
    """|⟨nl|r|n′l′⟩| as [level, other], rather too large than too small.

    It is the Fourier component of a Kepler orbit near its perihelion, which is a sum of two Bessel functions.
    """
    charge, larger_l = atom.residual_charge, max(l, other_l)
    own, other = (charge / np.sqrt(2 * (atom.first_threshold - each)) for each in (levels[:, None], others))
    gaps = (others - levels[:, None]) / charge**2
    omega = np.maximum(abs(gaps), 1e-12)
    # A line is weak if l falls as the energy rises. A quantum defect may undo that.
    sign = np.sign(gaps * (other_l - l)) if atom.has_exact_levels else 1
    x = omega * larger_l**3 / 3
    orbit = larger_l**2 * (kv(2 / 3, x) + sign * kv(1 / 3, x)) / (np.sqrt(3) * np.pi * omega * (own * other) ** 1.5)
    return np.asarray(np.minimum(_MARGIN * orbit, _WITHIN_A_SHELL * own * other) / charge)

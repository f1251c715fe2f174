"""Closed-form estimates of what a finite basis gets wrong. Defaults and error bars both rest on them."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import Basis

_SWALLOWED_SHARE = 0.05  # of a Rydberg state's wave, at the end of the contour
_TURNING_POINTS_PER_R0 = 2.5  # an orbit this much larger than R0 is lost on the contour, however long that is


def phase_drift(basis: Basis, k: Array) -> Array:
    """The phase that a wave loses on its way to R0, since splines give it a slightly wrong k."""
    x = np.minimum(k * basis.spacing, np.pi)
    return k * basis.r0 / 2 * (x / (2 * np.pi - x)) ** (2 * basis.order - 2)


def truncation(basis: Basis, charge: int, energy: Array) -> Array:
    """How much of a closed channel's wave is sent back by the end of the contour, from 0 to 1 (WKB).

    `energy` is counted from the channel's threshold.
    """
    kappa = np.sqrt(2 * np.maximum(-energy, 1e-30))
    end, turning = basis.contour(np.array(basis.r_max)), 2 * charge / kappa**2
    action = np.sqrt(end) * np.sqrt(end - turning)
    if charge:
        action = action - turning * np.log((np.sqrt(end) + np.sqrt(end - turning)) / np.sqrt(turning))
    return np.where(turning > abs(end), 1.0, np.exp(-2 * np.maximum(kappa * action.real, 0)))


def outgrows_box(atom: Atom, basis: Basis, energy: Array) -> Array:
    """Whether these total energies lie among Rydberg states so large that the contour swallows them.

    The series then looks like a continuum, and does so in any box of a similar size.
    """
    excess = np.asarray(energy)[..., None] - np.array([atom.ion.threshold(n) for n in atom.ion.shells_with_series])
    is_large = (truncation(basis, atom.residual_charge, excess) > _SWALLOWED_SHARE) | (
        atom.residual_charge > -_TURNING_POINTS_PER_R0 * basis.r0 * excess
    )
    return np.asarray(((excess < 0) & is_large).any(axis=-1))


def shells_held(basis: Basis, charge: int) -> int:
    """The highest shell of an ion whose turning point lies inside both R0 and the core radius."""
    return max(1, int(np.sqrt(min(basis.r0, basis.core_radius or np.inf) * charge / 2)))

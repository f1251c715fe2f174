"""Closed-form estimates of what a finite basis gets wrong. Defaults and error bars both rest on them."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis
from hpc_mpi.physics.atom import Atom

_LAST_SHARP_SHELL = 4
_SHELLS_WITH_STRONG_SERIES = 3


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
    excess = np.asarray(energy)[..., None] - np.array(
        [atom.threshold(n) for n in atom.shells(_SHELLS_WITH_STRONG_SERIES)]
    )
    is_large = (truncation(basis, atom.residual_charge, excess) > 0.05) | (
        atom.residual_charge > -2.5 * basis.r0 * excess
    )
    return np.asarray(((excess < 0) & is_large).any(axis=-1))


def core_radius_needed(charge: int, energy: Array) -> Array:
    """The core radius that changes results by about 1e-7 at this total energy. Infinite above E = 0.

    ν is the principal quantum number, not an integer, of an ion that has all of the energy.
    """
    with np.errstate(divide="ignore"):
        nu = np.maximum(1.3, charge / np.sqrt(2 * np.maximum(-energy, 0)))
    return (14 * nu + 4 * nu**2) / charge


def confinement_error(basis: Basis, charge: int, energy: Array) -> Array:
    """The relative error that the core radius makes in an amplitude."""
    if basis.core_radius is None or basis.inner_splines == basis.splines:
        return np.zeros_like(energy)
    share = basis.core_radius / core_radius_needed(charge, energy)
    # A wall that cuts into the lowest doubly excited states of a shell moves them by more than their widths.
    cut = basis.core_radius / core_radius_needed(charge, np.minimum(energy, -(charge**2) / (2 * _LAST_SHARP_SHELL**2)))
    return np.maximum(np.minimum(10 ** (-7 * share**1.1), 0.01), np.minimum(10 ** (-12 * (cut - 0.3)), 0.1))


def shells_held(basis: Basis, charge: int) -> int:
    """The highest shell of the ion whose turning point lies inside both R0 and the core radius."""
    return max(1, int(np.sqrt(min(basis.r0, basis.core_radius or np.inf) * charge / 2)))


def resonance_margin(atom: Atom, basis: Basis) -> float:
    """How near to a bound state an intermediate energy may come before σ says more of the basis than the atom.

    With two electrons it is thrice the energy that the partial waves beyond l_max add to the initial state.
    The contact term makes up for all but a few per cent of that.
    """
    floor = 2e-5 * max(1, atom.residual_charge) ** 2
    missing = (0.025 if atom.n == 1 else 0.002) * min(1, atom.charge / 2) ** 2 / (basis.l_max + 1) ** 3
    return floor + 3 * missing * (atom.electrons == 2) * (0.03 if basis.cusp else 1)

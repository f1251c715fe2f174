"""How much room the inner electron needs, and what a narrower core costs. The formulas are fits to helium."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis

_LOWEST_NU = 1.3  # even far below the first threshold, the initial state needs this much
_RADIUS_PER_NU, _RADIUS_PER_NU_SQUARED = 14, 4  # the tail of an orbital, and twice its turning point
_DIGITS_AT_NEEDED_RADIUS, _STEEPNESS = 7, 1.1  # the error falls a little faster than an exponential of the radius
_LARGEST_ERROR = 0.01
_LAST_SHARP_SHELL = 4
# A wall that cuts into the lowest doubly excited states of a shell moves them by more than their widths.
_CUT_AT_SHARE, _DIGITS_PER_SHARE, _LARGEST_CUT_ERROR = 0.3, 12, 0.1


def core_radius_needed(charge: int, energy: Array) -> Array:
    """The core radius that changes results by about 1e-7 at this total energy. Infinite above E = 0.

    ν is the principal quantum number, not an integer, of an ion that has all of the energy.
    """
    with np.errstate(divide="ignore"):
        nu = np.maximum(_LOWEST_NU, charge / np.sqrt(2 * np.maximum(-energy, 0)))
    return (_RADIUS_PER_NU * nu + _RADIUS_PER_NU_SQUARED * nu**2) / charge


def confinement_error(basis: Basis, charge: int, energy: Array) -> Array:
    """The relative error that the core radius makes in an amplitude."""
    if basis.core_radius is None or basis.inner_splines == basis.splines:
        return np.zeros_like(energy)
    share = basis.core_radius / core_radius_needed(charge, energy)
    cut = basis.core_radius / core_radius_needed(charge, np.minimum(energy, -(charge**2) / (2 * _LAST_SHARP_SHELL**2)))
    return np.maximum(
        np.minimum(10 ** (-_DIGITS_AT_NEEDED_RADIUS * share**_STEEPNESS), _LARGEST_ERROR),
        np.minimum(10 ** (-_DIGITS_PER_SHARE * (cut - _CUT_AT_SHARE)), _LARGEST_CUT_ERROR),
    )

"""Conversions from Hartree atomic units.

The constants are CODATA 2018, written out because scipy's change with its version,
and a restart must turn "15 eV" into the same number as the first run did.
"""

import numpy as np

from hpc_mpi.arrays import Array

HARTREE_EV = 27.211386245988
HARTREE_JOULE = 4.3597447222071e-18
HARTREE_PER_CM = 219474.63136320
HARTREE_NM = 1e7 / HARTREE_PER_CM
BOHR_CM = 5.29177210903e-9
TIME_S = 2.4188843265857e-17
FEMTOSECOND = 1e-15 / TIME_S
LIGHT_SPEED = 137.035999084
DALTON = 1822.888486209  # in electron masses


def photon_energy_in_ev(hartree: Array) -> Array:
    """To 13 digits, so that what was typed as 7 eV comes back as 7.0, and not as 6.999999999999999."""
    ev = np.asarray(hartree) * HARTREE_EV
    scale = 10.0 ** (12 - np.floor(np.log10(np.where(ev > 0, ev, 1))))
    return np.round(ev * scale) / scale


def cross_section_in_cm(sigma_au: Array, photons: int) -> Array:
    """σ a0^2K t0^(K−1), by one photon at a time, since the factor alone underflows before the product."""
    sigma = np.asarray(sigma_au) * BOHR_CM**2
    for _ in range(photons - 1):
        sigma = sigma * (BOHR_CM**2 * TIME_S)
    return sigma


def cross_section_unit(photons: int) -> str:
    seconds = {1: "", 2: " s"}.get(photons, f" s^{photons - 1}")
    return f"cm^{2 * photons}{seconds}"


def photon_flux(intensity_w_cm2: Array, photon_energy: Array) -> Array:
    """Photons per bohr² and atomic unit of time."""
    return intensity_w_cm2 * BOHR_CM**2 * TIME_S / (photon_energy * HARTREE_JOULE)


def field_strength(intensity_w_cm2: Array) -> Array:
    """The amplitude E0 of the field E0 Re(e exp(−iωt)), from I = c E0²/8π."""
    return np.sqrt(8 * np.pi * photon_flux(intensity_w_cm2, np.ones(())) / LIGHT_SPEED)

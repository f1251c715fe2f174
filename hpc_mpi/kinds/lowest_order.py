"""Where light is too strong for lowest order, whatever the atom's levels are."""

import numpy as np

from hpc_mpi.arrays import Array

LARGEST_PONDEROMOTIVE_SHARE = 0.1  # of a photon's energy
LARGEST_QUIVER_PHASE = 0.5  # k E0/ω², the argument of the Bessel functions that give the sidebands


def shakes_the_electron(fields: Array, photons: Array, k: Array) -> Array:
    """For amplitudes [colour], photon energies [energy, colour] and the electron's k [energy, 1]."""
    is_shifted = (fields / (2 * photons)) ** 2 > LARGEST_PONDEROMOTIVE_SHARE * photons
    return np.asarray((is_shifted | (k * fields / photons**2 > LARGEST_QUIVER_PHASE)).any(axis=1))

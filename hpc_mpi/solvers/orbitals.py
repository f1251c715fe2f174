"""The ion's orbitals: eigenvectors of the complex-scaled one-electron Hamiltonian."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.one_electron import RadialBlock
from hpc_mpi.basis.splines import Splines
from hpc_mpi.basis.system import CoreOrbitals
from hpc_mpi.physics.atom import Atom
from hpc_mpi.solvers.algebra import nearest_eigenvectors


def core_orbitals(splines: Splines, atom: Atom, n_max: int) -> CoreOrbitals:
    """Normalized without a complex conjugate, and positive near the origin."""
    orbitals = {}
    for l in range(min(atom.shells(n_max)[-1], splines.basis.l_max + 1)):
        block = RadialBlock(splines, atom, l)
        shells = range(l + 1, n_max + 1)
        energies = [-(atom.charge**2) / (2 * (n + 0.01) ** 2) for n in shells]
        vectors = nearest_eigenvectors(block.matrices["hamiltonian"], block.matrices["overlap"], energies)
        for n, vector in zip(shells, vectors, strict=True):
            vector /= np.sqrt(vector @ block.overlap(vector))
            orbitals[n, l] = vector * sign_near_origin(vector)
    return orbitals


def sign_near_origin(coefficients: Array, faintest: float = 0.003) -> float:
    """The sign of a radial function's first lobe."""
    return float(np.sign(coefficients[np.argmax(abs(coefficients) > faintest * abs(coefficients).max())].real))

"""The ion's orbitals: eigenvectors of the complex-scaled one-electron Hamiltonian."""

import numpy as np

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.operators import IonOrbitals
from hpc_mpi.basis.radial import RadialBlock, radial_terms
from hpc_mpi.basis.splines import Splines
from hpc_mpi.solvers.backends.algebra import algebra
from hpc_mpi.solvers.eigen.eigenstates import sign_near_origin


def ion_orbitals(splines: Splines, atom: Atom, n_max: int) -> IonOrbitals:
    """Normalized without a complex conjugate, and positive near the origin."""
    orbitals = {}
    for l in range(min(n_max, splines.basis.l_max + 1)):
        block = RadialBlock(splines, radial_terms(atom), l)
        shells = range(l + 1, n_max + 1)
        energies = [-(atom.charge**2) / (2 * (n + 0.01) ** 2) for n in shells]
        vectors = algebra().nearest_eigenvectors(block.matrices["hamiltonian"], block.matrices["overlap"], energies)
        for n, vector in zip(shells, vectors, strict=True):
            vector /= np.sqrt(vector @ block.overlap(vector))
            orbitals[n, l] = vector * sign_near_origin(vector)
    return orbitals

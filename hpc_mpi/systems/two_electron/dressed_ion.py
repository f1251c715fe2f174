"""The ion of a two-electron atom in the light that made it, to second order in the velocity form."""

from itertools import product

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.atoms.ion import DressedIon, Orbital
from hpc_mpi.basis.radial import RadialBlock, radial_dipole, radial_dipole_weights, radial_terms
from hpc_mpi.basis.splines import Splines, band_to_sparse


def dressed_ion(atom: Atom, splines: Splines, orbital: Array, state: Orbital, omega: float) -> DressedIon:
    """shift = Σ ⟨∇φ| (ε ± ω − H)⁻¹ |∇φ⟩ / 3. A free electron's would be −1, since the term in A² is left out."""
    (n, l), shift, admixture = state, 0j, 0.0
    energy = atom.ion.threshold(n) / atom.reduced_mass
    for new_l, photon in product({abs(l - 1), l + 1}, (omega, -omega)):
        band = np.tensordot(radial_dipole_weights("velocity", new_l, l), radial_dipole(splines, "velocity"), 1)
        block, source = RadialBlock(splines, radial_terms(atom), new_l), band_to_sparse(band) @ orbital
        mixed_in, share = block.preconditioner(energy + photon)(source), max(l, new_l) / (3 * (2 * l + 1))
        shift += share * (source @ mixed_in)
        admixture += share * abs(complex(mixed_in @ block.overlap(mixed_in)))
    return DressedIon(complex(shift), float(admixture), 1 / (2 * omega), abs(shift + 1) if n > 1 else 0.0)

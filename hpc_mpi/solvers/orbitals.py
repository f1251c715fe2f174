"""The ion's orbitals: eigenvectors of the complex-scaled one-electron Hamiltonian, from SLEPc."""

from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.one_electron import RadialBlock
from hpc_mpi.basis.splines import Splines
from hpc_mpi.basis.system import CoreOrbitals
from hpc_mpi.physics.atom import Atom
from hpc_mpi.solvers.petsc import PETSc, SLEPc, destroying


def core_orbitals(splines: Splines, atom: Atom, n_max: int) -> CoreOrbitals:
    """Normalized without a complex conjugate, and positive near the origin."""
    orbitals = {}
    for l in range(min(atom.shells(n_max)[-1], splines.basis.l_max + 1)):
        block = RadialBlock(splines, atom, l)
        with destroying(*(_petsc_matrix(block.matrices[name]) for name in ("hamiltonian", "overlap"))) as pencil:
            for n in range(l + 1, n_max + 1):
                vector = _nearest_eigenvector(pencil, -(atom.charge**2) / (2 * (n + 0.01) ** 2))
                vector /= np.sqrt(vector @ block.overlap(vector))
                orbitals[n, l] = vector * sign_near_origin(vector)
    return orbitals


def sign_near_origin(coefficients: Array) -> float:
    """The sign of a radial function's first lobe."""
    return float(np.sign(coefficients[np.argmax(abs(coefficients) > 0.003 * abs(coefficients).max())].real))


def _petsc_matrix(matrix: Any) -> Any:
    indices = matrix.indptr.astype(PETSc.IntType), matrix.indices.astype(PETSc.IntType)
    return PETSc.Mat().createAIJ(matrix.shape, csr=(*indices, matrix.data), comm=PETSc.COMM_SELF)


def _nearest_eigenvector(pencil: tuple[Any, ...], energy: float) -> Array:
    with destroying(SLEPc.EPS().create(PETSc.COMM_SELF), pencil[0].createVecRight()) as (eps, vector):
        eps.setOptionsPrefix("orbitals_")
        eps.setOperators(*pencil)
        eps.setProblemType(SLEPc.EPS.ProblemType.GNHEP)
        eps.getST().setType("sinvert")
        eps.setTarget(energy)
        eps.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
        eps.setTolerances(1e-13)
        eps.setFromOptions()
        eps.solve()
        if not eps.getConverged():
            raise RuntimeError(f"SLEPc found no orbital near {energy:.6f} hartree.")
        eps.getEigenvector(0, vector)
        return vector.array_r.copy()

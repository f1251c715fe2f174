"""The operators of an atom in a basis."""

from hpc_mpi.basis.one_electron import OneElectron
from hpc_mpi.basis.settings import Basis
from hpc_mpi.basis.splines import Splines
from hpc_mpi.basis.system import System
from hpc_mpi.basis.two_electron import TwoElectrons
from hpc_mpi.physics.atom import Atom


def discretize(atom: Atom, basis: Basis) -> System:
    return OneElectron(atom, Splines(basis)) if atom.electrons == 1 else TwoElectrons(atom, Splines(basis))

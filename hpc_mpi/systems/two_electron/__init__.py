"""Two electrons and a bare nucleus: helium and the ions like it, with no approximation but the basis."""

from hpc_mpi.systems.two_electron.system import TwoElectronSystem

__all__ = ["TwoElectronSystem"]

"""One active electron: hydrogen, its ions, and any central potential. Each block is one banded radial equation."""

from hpc_mpi.systems.one_electron.system import OneElectronSystem

__all__ = ["OneElectronSystem"]

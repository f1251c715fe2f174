"""Atoms of many electrons, of which one is active, in a published potential or the user's own."""

from hpc_mpi.systems.model_potential.system import ModelSystem

__all__ = ["ModelSystem"]

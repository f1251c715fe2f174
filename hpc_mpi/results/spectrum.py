"""The electrons that a pulse frees, against their energy."""

from typing import NamedTuple

from hpc_mpi.arrays import Array
from hpc_mpi.results.estimate import Estimate


class Spectrum(NamedTuple):
    """Of one central energy. `density` is per eV, and its status is that of the yield, or "weak" in a doubtful wing."""

    electron_ev: Array
    density: Estimate
    beta: dict[int, Estimate]

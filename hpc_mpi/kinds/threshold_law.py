"""An anion's σ rises from threshold as ε^(l + ½), so there it magnifies an error of the binding energy.

A poorer twin has that error too, but at some ε the error of its waves cancels it, and the two bases agree by chance.
"""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import Job
from hpc_mpi.systems.system import system_of

_PER_LEVEL_ERROR = 0.5  # that estimate is cautious: it is 5.5e-7 hartree for H⁻, whose default basis is 2e-7 off


def error_by_binding(job: Job, twin_weight: Array | float, electron_energy: Array, l: Array | int) -> Array:
    """Of |B|², relatively. A better twin, whose weight is over 1, measures the error itself."""
    if job.atom.residual_charge:  # a Coulomb field makes σ flat at threshold
        return np.zeros(np.shape(electron_energy))
    shift = _PER_LEVEL_ERROR * system_of(job.atom).level_error(job.basis) * (twin_weight > 0) * (twin_weight < 1)
    return np.asarray((l + 0.5) * shift / np.where(electron_energy > 0, electron_energy, np.inf))

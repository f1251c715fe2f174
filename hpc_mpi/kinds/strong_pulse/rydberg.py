"""Which Rydberg states a box holds, and for how long.

The contour holds orbits of twice R0 exactly. Those beyond it magnifies a little on each turn. So for a pulse that lasts
many turns its far part absorbs, and then only the orbits within R0 are kept.
"""

from math import pi, sqrt

from hpc_mpi.job.job import Experiment, Job
from hpc_mpi.systems.system import system_of

_GROWTH_RATE, _LARGEST_GROWTH = 0.09, 4.0  # times Z/R0, and the exponent that does no harm
_LIT = 1e-3  # of the envelope
_TURNING_PER_R0, _TURNING_PER_R0_IF_ABSORBING, _TURNING_PER_R_MAX = 2.2, 1.0, 0.45


def outlasts_contour(job: Job | Experiment, r0: float) -> bool:
    span = 2 * max(pulse.half_length_above(_LIT) for pulse in job.pulses) + max(map(abs, job.pulses[-1].delays))
    return _GROWTH_RATE * job.atom.residual_charge / r0 * span > _LARGEST_GROWTH


def absorbs(job: Job) -> bool:
    """A learnt space has only the states that the light fills, and needs no such care."""
    return system_of(job.atom).is_banded and outlasts_contour(job, job.basis.r0)


def highest_counted(job: Job) -> float:
    """The effective quantum number up to which levels are counted one by one."""
    basis, per_r0 = job.basis, _TURNING_PER_R0_IF_ABSORBING if absorbs(job) else _TURNING_PER_R0
    turning = min(per_r0 * basis.r0, _TURNING_PER_R_MAX * basis.r_max)
    return max(sqrt(job.atom.residual_charge * turning / 2), job.atom.effective_n + 0.5)


def uncounted_width(job: Job) -> float:
    """The energy from there to the threshold."""
    return job.atom.residual_charge**2 / (2 * highest_counted(job) ** 2)


def shortest_uncounted_orbit(job: Job) -> float:
    """Kepler's period."""
    return 2 * pi * highest_counted(job) ** 3 / max(1, job.atom.residual_charge) ** 2

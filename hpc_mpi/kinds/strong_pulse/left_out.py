"""What a run and its twin both leave out of the spectrum, and how much that may be."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.strong_pulse.electrons.emission import area, ion_states
from hpc_mpi.kinds.strong_pulse.run import Order, Outcome
from hpc_mpi.systems.system import system_of

_NEAR_LOBES, _WING_DIVISOR = 10, 80  # the steps follow so many. The other is hydrogen's dipole, at most
_BEYOND_SHELLS, _BEYOND_BREAKUP = 0.01, 0.06  # at most, of the electrons whose energy would allow for it


def cramped_share(job: Job, shells: int, rows: Array) -> Array:
    """The relative error of the density[row, state of the ion] by the inner electron's lack of room."""
    atom = job.atom
    thresholds = [atom.ion.threshold(atom.ion.shell_of(*state)) for state in ion_states(atom, shells)]
    return 2 * system_of(atom).confinement_error(job.basis, np.add.outer(atom.reduced_mass * rows, thresholds))


def by_far_wings(order: Order) -> float:
    """The corners of a sin² pulse have photons of any energy. In an envelope the steps may damp their electrons."""
    freed = 0.0
    for beam, is_enveloped in zip(order.reach.shot, order.effort.enveloped, strict=True):
        turn, gap = np.pi / beam.pulse.half_length, order.reach.atom.rough_binding - beam.omega
        if is_enveloped and beam.pulse.shape == "sin2" and gap > _NEAR_LOBES * turn:
            freed += (beam.amplitude * turn**2) ** 2 / (_WING_DIVISOR * gap**5 * order.reach.atom.rough_binding**3)
    return freed


def beyond_shells(job: Job, shells: int, outcome: Outcome) -> float:
    """What the spectrum may lack, since it leaves the ion in a higher shell or takes both electrons."""
    ion, mass = job.atom.ion, job.atom.reduced_mass
    if ion.breakup is None:
        return 0.0
    energy = mass * outcome.rows + job.atom.first_threshold
    share = np.select([energy > ion.breakup, energy > ion.threshold(shells + 1)], [_BEYOND_BREAKUP, _BEYOND_SHELLS])
    return float(area(outcome.rows, share * outcome.moments[:, 0, 0]))

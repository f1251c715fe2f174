"""The basis of a Floquet state. With no fit, the contour may bend early."""

from math import ceil
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis
from hpc_mpi.job.job import Experiment, Job
from hpc_mpi.kinds.floquet.state import method_for
from hpc_mpi.kinds.floquet.truncation import photons_to_ionize, ponderomotive_energy, quiver_radius
from hpc_mpi.planning.defaults import FEWEST_REACHES, FEWEST_SHELLS, LARGEST_R0_SHARE, length_scale
from hpc_mpi.systems.system import system_of

_BOX, _TAIL = 24, 250  # times 1/Z
_BOX_PER_N_SQUARED, _BOX_PER_N, _TAIL_PER_N_SQUARED = 3, 8, 10  # for an excited state: 1.5 turning points, and a tail
_BOX_PER_QUIVER = 4
_ENERGY_PER_PONDEROMOTIVE = 4  # an electron that the field drives has momenta of twice the vector potential
_TURNING_PER_BOX, _LONGEST_BOX, _TAIL_PER_BOX = 1.3, 200, 4  # for a point that meets Rydberg states
_BOX_STEP = 1.5  # so that points share boxes


def floquet_basis(asked: Experiment, given: dict[str, Any]) -> Basis:
    """Its knots are those for one photon that brings the energy of the last block that matters."""
    atom, intensity, beyond = asked.atom, asked.intensities[-1], method_for(asked.atom).photons_beyond
    absorbed = [
        (photons_to_ionize(atom, omega, intensity) + beyond) * omega
        + _ENERGY_PER_PONDEROMOTIVE * ponderomotive_energy(omega, intensity)
        for omega in asked.energies
    ]
    scale, n = length_scale(atom), atom.effective_n
    r0 = max(
        scale * max(_BOX, _BOX_PER_N_SQUARED * n**2 + _BOX_PER_N * n),
        FEWEST_REACHES * atom.reach,
        _BOX_PER_QUIVER * quiver_radius(asked.energies[0], intensity),
    )
    r0 = given.get("r0", min(float(ceil(r0 / scale)) * scale, LARGEST_R0_SHARE * given.get("r_max", np.inf)))
    box = {"r0": r0, "r_max": r0 + scale * max(_TAIL, _TAIL_PER_N_SQUARED * atom.n**2)}
    return system_of(atom).default_basis(asked.light, (min(absorbed), max(absorbed)), FEWEST_SHELLS, box | given)


def box_for_rydberg_states(job: Job, energies: Array) -> Basis:
    """The job's basis, or a longer one for a point that needs it. Nothing that is stored depends on the box."""
    atom, basis = job.atom, job.basis
    binding = atom.first_threshold - energies
    turning = atom.residual_charge / binding[binding > 0].min(initial=np.inf)
    steps = ceil(np.log(max(1, turning / (_TURNING_PER_BOX * basis.r0))) / np.log(_BOX_STEP))
    r0 = basis.r0 * _BOX_STEP**steps
    if not steps or {"r0", "r_max", "splines"} - set(job.chosen) or r0 * atom.residual_charge > _LONGEST_BOX:
        return basis
    return basis.resized(r0=r0, r_max=r0 + max(basis.r_max - basis.r0, _TAIL_PER_BOX * r0))

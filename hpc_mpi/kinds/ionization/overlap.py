"""Two steady colours in a simple ratio, whose other photons give electrons of the same energy."""

import numpy as np

from hpc_mpi.job.job import Job
from hpc_mpi.kinds.exchanges import other_exchanges
from hpc_mpi.physics.units import HARTREE_EV

_SAME_ENERGY = 1e-7  # of the energy absorbed


def competitors_in_steady_light(job: Job) -> list[str]:
    """Cautions, and no flag: σ is still that of the job's own photons."""
    light, omega = job.light, np.array(job.energies)
    if light.scheme != "direct" or light.second is None:
        return []
    node, notes, told = light.processes[-1].node, [], np.zeros(len(omega), bool)
    absorbed = light.absorbed(node, omega)
    for other in other_exchanges(node, 1):
        if (lands := ~told & (abs(light.absorbed(other, omega) - absorbed) < _SAME_ENERGY * absorbed)).any():
            told |= lands
            first, second = other[0], other[1] if light.second.photons > 0 else -other[1]
            notes.append(
                f"At {omega[lands][0] * HARTREE_EV:.8g} eV another process gives electrons of the same energy: "
                f"{_exchanged(first)} of the swept colour and {_exchanged(second)} of the second. It interferes with "
                "the one asked for, and σ and the rates leave it out."
            )
    cure = 'light.scheme = "omega-2omega" adds the paths of ω and 2ω. Equal colours are one colour.'
    return notes + [cure] * bool(notes)


def _exchanged(count: int) -> str:
    return f"{abs(count)} photon{'s' * (abs(count) > 1)} {'absorbed' if count > 0 else 'emitted'}" if count else "none"

"""Whether a job may go on from what another run stored, and with which basis."""

from dataclasses import replace
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.job.adequacy import check_job
from hpc_mpi.job.model import SAME_ENERGY, Job
from hpc_mpi.physics.units import HARTREE_EV

CURE = "Write to another file with -o, or start over with --fresh."


def _settings(job: Job) -> dict[str, Any]:
    """All that the channel functions depend on, by the key of the job file."""
    atom, light, second = job.atom, job.light, job.light.second

    def rounded(vector: tuple[complex, ...]) -> list[complex]:
        return [complex(part) for part in np.round(vector, 12) + 0]

    settings = {
        "atom.name": atom.name,
        "atom.state": atom.state,
        "atom.m": "average" if atom.m is None else atom.m,
        "light.scheme": light.scheme,
        "light.photons": light.photons,
        "light.polarization": rounded(light.polarization),
        "light.gauge": light.gauge,
        "light.second.energy": second and f"{second.energy * HARTREE_EV:.11g} eV",
        "light.second.photons": second and second.photons,
        "light.second.polarization": second and rounded(second.polarization),
    }
    names = ("splines", "order", "l_max", "r0", "r_max", "theta", "core_radius")
    return settings | {f"basis.{name}": getattr(job.basis, name) for name in names}


def continued(job: Job, stored: Job, where: str) -> Job:
    """The job on the stored basis. Defaults depend on the energies, so settings left open are inherited."""
    new, old = _settings(job), _settings(stored)
    for key, value in new.items():
        name = key.removeprefix("basis.")
        if value != old[key] and not (name in job.chosen and name in stored.chosen):
            shown = ["not set" if each is None else each for each in (old[key], value)]
            raise InputError(
                f"{where} holds another sweep: {key} is {shown[0]} there and {shown[1]} in this job. {CURE}"
            )
    job = replace(job, basis=stored.basis, light=stored.light)
    if job.adaptive and stored.adaptive:  # finish the round that was under way
        placed = np.array(stored.energies)
        placed = placed[(placed > job.energies[0]) & (placed < job.energies[-1])]
        added = placed[not_among(placed, np.array(job.energies))].tolist()
        job = replace(job, energies=tuple(sorted([*job.energies, *added])))
    try:
        check_job(job)
    except InputError as error:
        raise InputError(f"The basis stored in {where} cannot serve the new energies. {error} {CURE}") from None
    return job


def not_among(energies: Array, known: Array) -> Array:
    """A mask of the energies that are not in the sorted array `known`."""
    first, last = (np.searchsorted(known, energies * (1 + side * SAME_ENERGY)) for side in (-1, 1))
    return first == last

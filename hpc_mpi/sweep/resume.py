"""Whether a job may go on from what another run stored, and with which basis."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job, not_among
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.system import system_of

CURE = "Write to another file with -o, or start over with --fresh."


def _settings(job: Job) -> dict[str, Any]:
    """All that the points depend on, by the key of the job file."""
    atom, light, second = job.atom, job.light, job.light.second

    def rounded(vector: tuple[complex, ...]) -> list[complex]:
        return [complex(part) for part in np.round(vector, 12) + 0]

    settings: dict[str, Any] = {
        **{f"atom.{key}": value for key, value in atom.settings.items()},
        "light.scheme": light.scheme,
        "light.photons": light.photons,
        "light.polarization": rounded(light.polarization),
        "light.gauge": light.gauge,
        "light.second.energy": second and f"{second.energy * HARTREE_EV:.11g} eV",
        "light.second.photons": second and second.photons,
        "light.second.polarization": second and rounded(second.polarization),
    }
    settings |= kind_of(job).settings(job) | {f"basis.{name}": value for name, value in asdict(job.basis).items()}
    return settings | {"the kind of atom": atom.tag, "the kind of run": job.kind}


def continued(job: Job, stored: Job, where: str) -> Job:
    """The job on the stored basis. Defaults depend on the energies, so settings left open are inherited."""
    new, old = _settings(job), _settings(stored)
    # A kind of run has only its own keys, and they tell more than the basis that follows from them.
    for key in sorted(new | old, key=lambda key: not key.startswith(("atom", "light"))):
        name = key.removeprefix("basis.")
        if new.get(key) != old.get(key) and not (name in job.chosen and name in stored.chosen):
            shown = ["not set" if each is None else each for each in (old.get(key), new.get(key))]
            raise InputError(
                f"{where} holds another sweep: {key} is {shown[0]} there and {shown[1]} in this job. {CURE}"
            )
    job = kind_of(job).inherited(replace(job, atom=stored.atom, basis=stored.basis, light=stored.light), stored)
    if job.adaptive and stored.adaptive:  # finish the round that was under way
        placed = np.array(stored.energies)
        placed = placed[(placed > job.energies[0]) & (placed < job.energies[-1])]
        added = placed[not_among(placed, np.array(job.energies))].tolist()
        job = replace(job, energies=tuple(sorted([*job.energies, *added])))
    try:
        system_of(job.atom).check(job)
    except InputError as error:
        raise InputError(f"The basis stored in {where} cannot serve the new energies. {error} {CURE}") from None
    return job

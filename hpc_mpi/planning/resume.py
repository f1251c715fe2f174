"""Whether a job may go on from what another run stored, and with which basis."""

import zlib
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.job.describe import describe_pulse
from hpc_mpi.job.model import Job, not_among
from hpc_mpi.physics.model_atom import ModelAtom
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV
from hpc_mpi.planning.limits import check_job

CURE = "Write to another file with -o, or start over with --fresh."


def _named(table: str) -> str:
    return f"a table of {len(table.splitlines())} rows with the checksum {zlib.crc32(table.encode()):08x}"


def _settings(job: Job) -> dict[str, Any]:
    """All that the channel functions depend on, by the key of the job file."""
    atom, light, second = job.atom, job.light, job.light.second

    def rounded(vector: tuple[complex, ...]) -> list[complex]:
        return [complex(part) for part in np.round(vector, 12) + 0]

    settings: dict[str, Any] = {
        "atom.name": atom.name,
        "atom.state": atom.state,
        "atom.m": "average" if atom.m is None else atom.m,
        "atom.mass": atom.mass or "infinite",
        "atom.model": atom.model if isinstance(atom, ModelAtom) else None,
        "atom.potential": _named(atom.table) if isinstance(atom, ModelAtom) else None,
        "light.scheme": light.scheme,
        "light.photons": light.photons,
        "light.polarization": rounded(light.polarization),
        "light.gauge": light.gauge,
        "light.second.energy": second and f"{second.energy * HARTREE_EV:.11g} eV",
        "light.second.photons": second and second.photons,
        "light.second.polarization": second and rounded(second.polarization),
    }
    for name, pulse in zip(("light.pulse", "light.second.pulse"), (*job.pulses, None, None), strict=False):
        settings[name] = pulse and describe_pulse(pulse, 9) + f", {_named(pulse.spectrum)}" * bool(pulse.spectrum)
    delays = [float(f"{each / FEMTOSECOND:.9g}") for pulse in job.pulses[1:] for each in pulse.delays]
    settings["light.second.pulse.delay"] = f"{delays} fs"
    settings["light.final_state"] = job.final_state and job.final_state.state
    settings["light.intensity"] = [f"{each:.9g}" for each in job.intensities] if job.kind == "floquet" else None
    return settings | {f"basis.{name}": value for name, value in asdict(job.basis).items()}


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
    both = zip(stored.pulses, job.pulses, strict=True)
    pulses = tuple(replace(old, intensity=new.intensity, notes=new.notes) for old, new in both)
    intensities = stored.intensities if job.kind == "floquet" else job.intensities
    job = replace(job, basis=stored.basis, light=stored.light, pulses=pulses, intensities=intensities)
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

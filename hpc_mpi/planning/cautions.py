"""What the user of a sound job should know."""

import numpy as np

from hpc_mpi.basis.error_formulas import confinement_error, core_radius_needed, shells_held
from hpc_mpi.job.model import Job
from hpc_mpi.physics.model_atom import ModelAtom
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.planning.defaults import highest_energy
from hpc_mpi.planning.model_cautions import model_cautions


def cautions(job: Job) -> list[str]:
    """What limits the meaning of this job's results."""
    of_pulses = [note for pulse in job.pulses for note in pulse.notes.splitlines()]
    if isinstance(job.atom, ModelAtom):
        return model_cautions(job, job.atom) + of_pulses
    return (_two_electron_cautions(job) if job.atom.electrons == 2 else []) + of_pulses


def _two_electron_cautions(job: Job) -> list[str]:
    atom, basis = job.atom, job.basis
    energy, notes = highest_energy(atom, job.light, np.array(job.energies)), []
    if energy > 0:
        notes.append(
            f"The sweep passes the double-ionization threshold ({-atom.rough_energy * HARTREE_EV:.1f} eV "
            "absorbed). Only single ionization is counted."
        )
    counted = min(job.extraction.n_max, shells_held(basis, atom.charge))
    if energy > atom.threshold(counted + 1):
        reason = "extraction.n_max" if counted == job.extraction.n_max else "basis.r0 and basis.core_radius"
        notes.append(f"Ion states with n > {counted} are open but not counted, as set by {reason}.")
    if (error := float(confinement_error(basis, atom.charge, np.array(energy)))) > 1e-5:
        needed = float(core_radius_needed(atom.charge, np.array(energy)))
        cure = f"{needed:.0f}" if needed < basis.r0 else '"full"'
        notes.append(
            f"basis.core_radius = {basis.core_radius:g} may cost {2 * error:.0e} in σ at the highest energy, "
            f"and slows the solver. {cure} avoids that."
        )
    return notes

"""What the random-phase approximation leaves out of this job."""

import numpy as np

from hpc_mpi.atoms.atom import NOT_IN_THE_BARS
from hpc_mpi.atoms.ion import Orbital
from hpc_mpi.chain.wave_numbers import highest_energy
from hpc_mpi.job.job import Job
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.closed_shell.atom import CITATION, ClosedShellAtom
from hpc_mpi.systems.closed_shell.ground_state import free_atom
from hpc_mpi.systems.closed_shell.shells import shell_name
from hpc_mpi.systems.closed_shell.thresholds import measured_bindings


def closed_shell_cautions(job: Job, atom: ClosedShellAtom) -> list[str]:
    holes = ", ".join(f"{shell_name((n, l))} at {binding * HARTREE_EV:.6g} eV" for n, l, binding in atom.holes)
    source = "given" if atom.thresholds.startswith("{") else atom.thresholds
    notes = [f"This is a model of {atom.name}: {CITATION}. {NOT_IN_THE_BARS} Its shells open with {holes} ({source})."]
    absorbed = highest_energy(atom, job.light, np.array(job.energies)) - atom.energy
    if frozen := [shell_name(shell) for shell, binding in frozen_shells(atom).items() if binding < absorbed]:
        cure = "Write to another file." if "atom.shells" in job.chosen else "Add to atom.shells for all of it."
        notes.append(
            f"The light can also ionize {', '.join(frozen)}, which this job keeps frozen: σ lacks that. {cure}"
        )
    if job.light.gauge != atom.own_gauge and (atom.thresholds != "hartree-fock" or job.light.order > 1):
        notes.append("In this model the velocity form differs from the length form, which is nearer to nature.")
    return notes


def frozen_shells(atom: ClosedShellAtom) -> dict[Orbital, float]:
    """With their thresholds."""
    levels, measured = free_atom(atom.charge, atom.electrons).levels, measured_bindings(atom.charge, atom.electrons)
    return {shell: measured.get(shell, -level) for shell, level in levels.items() if shell not in atom.ion.bindings}

"""What a model potential leaves out of this job, in words."""

import numpy as np

from hpc_mpi.atoms.atom import NOT_IN_THE_BARS
from hpc_mpi.job.job import Job
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.model_potential.atom import ModelAtom
from hpc_mpi.systems.model_potential.measured import MEASURED

NOTEWORTHY_THINNING_SHIFT = 1e-5
_BELOW_NEXT_SHELL = 0.85  # the resonances that lead up to its threshold start at about this share of it
# The photon energies at which the model is known to be far off, and how. docs/model-atoms.md shows it for the gases.
_FAR_OFF: dict[str, list[tuple[float, float, str]]] = {
    "Ar": [
        (15.7, 18, "one-photon σ is twice the measured one"),
        (22, 48, "argon's Cooper minimum comes too early, and one-photon σ is up to 12 times too low"),
    ],
    "Kr": [(24, 200, "one-photon σ is under half the measured one, and the Cooper minimum comes too early")],
    "Xe": [
        (16, 60, "one-photon σ is under half the measured one"),
        (60, 160, "xenon's 4d shell has its giant resonance, and one-photon σ is 160 times too low at 100 eV"),
    ],
}
for _alkali in ("Na", "K", "Rb", "Cs"):
    _FAR_OFF[_alkali] = [(MEASURED[_alkali].binding, 12, "the core's polarization and spin reshape the Cooper minimum")]


def model_cautions(job: Job, atom: ModelAtom) -> list[str]:
    counted = f"the {atom.occupancy} electrons" if atom.occupancy > 1 else "one electron"
    notes = [
        f"This is a model of {atom.name}: {atom.model}, from {atom.citation}. {NOT_IN_THE_BARS} "
        f"σ counts {counted} of {atom.state}, which it binds by {_binding(atom)}."
    ]
    if (shift := atom.thinning_shift) > NOTEWORTHY_THINNING_SHIFT:
        notes.append(
            f"The table of the potential is coarse: without every other row the binding energy moves by a relative "
            f"{shift:.0e}. That widens the error bars. Give more rows or more digits."
        )
    return notes + _missing_physics(job, atom) if atom.name in MEASURED else notes


def _binding(atom: ModelAtom) -> str:
    is_known = atom.name in MEASURED and (atom.n, atom.l) == atom.outer_shell
    measured = f" (measured: {MEASURED[atom.name].binding:.5g} eV)" if is_known else ""
    return f"{-atom.rough_energy * HARTREE_EV:.5g} eV{measured}"


def _missing_physics(job: Job, atom: ModelAtom) -> list[str]:
    measured, shell, notes = MEASURED[atom.name], (atom.n, atom.l), []
    absorbed = HARTREE_EV * job.light.absorbed(job.light.processes[-1].node, np.array(job.energies))
    if measured.splitting:
        where = "the ion's ground term" if atom.outer_shell[1] else "the first p level"
        notes.append(f"Spin and orbit split {where} by {measured.splitting:g} eV, which the model leaves out.")
    if shell in atom.ground_shells and shell != atom.outer_shell:
        notes.append("The model is fitted to the outer shell. For an inner one, σ can be wrong by a large factor.")
    elif absorbed.max() > _BELOW_NEXT_SHELL * measured.next_shell:
        notes.append(
            f"A second way to ionize {atom.name} opens at {measured.next_shell:g} eV absorbed, with resonances "
            "below it. The model has neither: σ is that of this shell alone."
        )
    if measured.other_terms and absorbed.max() > measured.binding and shell == atom.outer_shell:
        notes.append(
            f"The ion's other terms open at {' and '.join(f'{each:g}' for each in measured.other_terms)} eV absorbed, "
            "with resonances below each. The model has one threshold for all, and no resonances."
        )
    photons = HARTREE_EV * job.light.photon_energies(np.array(job.energies))
    for low, high, why in _FAR_OFF.get(atom.name, []) if shell == atom.outer_shell else []:
        if ((low < photons) & (photons < high)).any():
            notes.append(f"The model is far off for photons of {low:.3g} to {high} eV: {why}.")
    return notes

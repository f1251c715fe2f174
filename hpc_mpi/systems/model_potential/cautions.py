"""How far a model atom is from the real one. The error bars know nothing of that.

Measured energies are in eV, from NIST's Atomic Spectra Database and the X-Ray Data Booklet.
"""

from typing import NamedTuple

import numpy as np

from hpc_mpi.atoms.atom import NOT_IN_THE_BARS
from hpc_mpi.job.job import Job
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.model_potential.atom import ModelAtom

NOTEWORTHY_THINNING_SHIFT = 1e-5
_BELOW_NEXT_SHELL = 0.85  # the resonances that lead up to its threshold start at about this share of it


class Measured(NamedTuple):
    """`splitting` is that of the ion's ground term, or of an alkali's first p level."""

    binding: float
    next_shell: float
    splitting: float


MEASURED = {
    "He": Measured(24.5874, 65.4, 0.0),
    "Ne": Measured(21.5645, 48.5, 0.097),
    "Ar": Measured(15.7596, 29.2, 0.177),
    "Kr": Measured(13.9996, 27.5, 0.666),
    "Xe": Measured(12.1298, 23.4, 1.306),
    "Ne+": Measured(40.963, 66.3, 0.114),
    "Ar+": Measured(27.630, 41.7, 0.195),
    "Li": Measured(5.3917, 64.4, 4.2e-5),
    "Na": Measured(5.1391, 38.0, 2.1e-3),
    "K": Measured(4.3407, 24.5, 7.2e-3),
    "Rb": Measured(4.1771, 20.7, 0.0295),
    "Cs": Measured(3.8939, 17.2, 0.0687),
}
# The photon energies at which the model is known to be far off, and how. docs/model-atoms.md shows it for the gases.
_FAR_OFF: dict[str, list[tuple[float, float, str]]] = {
    "Ar": [
        (15.7, 18, "one-photon σ is twice the measured one"),
        (22, 48, "argon's Cooper minimum comes too early, and one-photon σ is up to 11 times too low"),
    ],
    "Kr": [(24, 200, "one-photon σ is under half the measured one, and the Cooper minimum comes too early")],
    "Xe": [
        (16, 60, "one-photon σ is under half the measured one"),
        (60, 160, "xenon's 4d shell has its giant resonance, and one-photon σ is up to 100 times too low"),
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
    is_known = atom.name in MEASURED and (atom.n, atom.l) == max(atom.ground_shells)
    measured = f" (measured: {MEASURED[atom.name].binding:.5g} eV)" if is_known else ""
    return f"{-atom.rough_energy * HARTREE_EV:.5g} eV{measured}"


def _missing_physics(job: Job, atom: ModelAtom) -> list[str]:
    measured, shell, notes = MEASURED[atom.name], (atom.n, atom.l), []
    absorbed = HARTREE_EV * job.light.absorbed(job.light.processes[-1].node, np.array(job.energies))
    if measured.splitting:
        where = "the ion's ground term" if max(atom.ground_shells)[1] else "the first p level"
        notes.append(f"Spin and orbit split {where} by {measured.splitting:g} eV, which the model leaves out.")
    if shell in atom.ground_shells and shell != max(atom.ground_shells):
        notes.append("The model is fitted to the outer shell. For an inner one, σ can be wrong by a large factor.")
    elif absorbed.max() > _BELOW_NEXT_SHELL * measured.next_shell:
        notes.append(
            f"A second way to ionize {atom.name} opens at {measured.next_shell:g} eV absorbed, with resonances "
            "below it. The model has neither: σ is that of this shell alone."
        )
    photons = HARTREE_EV * job.light.photon_energies(np.array(job.energies))
    for low, high, why in _FAR_OFF.get(atom.name, []) if shell == max(atom.ground_shells) else []:
        if ((low < photons) & (photons < high)).any():
            notes.append(f"The model is far off for photons of {low:.3g} to {high} eV: {why}.")
    return notes

"""The photon energies at which something happens in a spectrum."""

from typing import NamedTuple

from hpc_mpi.physics.atom import Atom
from hpc_mpi.physics.chain import nodes_of, precedes
from hpc_mpi.physics.channels import shells_of
from hpc_mpi.physics.light import Light, Node


class Landmark(NamedTuple):
    photon_energy: float
    label: str
    meaning: str


def landmarks(atom: Atom, light: Light, final: Node, initial_energy: float, n_max: int) -> list[Landmark]:
    """Thresholds of the final and the intermediate steps, and one-photon transitions of the ion."""
    found = {}
    for node in nodes_of(light):
        offset = float(light.absorbed(node, 0.0))
        slope = float(light.absorbed(node, 1.0)) - offset
        if slope <= 0 or not (node == final or precedes(node, final)):
            continue
        photons = f"{sum(node)} photon{'s' * (sum(node) > 1)}"
        levels = [(atom.threshold(n), f"n={n}" if n > 1 else "I") for n in shells_of(atom, n_max)]
        for level, name in [*levels, (0.0, "double")][: len(levels) + atom.electrons - 1]:
            what = {"I": "ionization", "double": "double ionization"}.get(name, f"the ion's shell {name}")
            omega = (level - initial_energy - offset) / slope
            found[omega] = Landmark(omega, f"{sum(node)}ω {name}", f"threshold of {what} by {photons}")
    for n in shells_of(atom, n_max)[1:] if sum(final) > 1 else []:
        omega = atom.threshold(n) - atom.threshold(1)
        found[omega] = Landmark(omega, f"1s–{n}p", f"the ion's transition 1s–{n}p")
    return sorted(mark for mark in found.values() if mark.photon_energy > 0)

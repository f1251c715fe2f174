"""The photon energies at which something happens in a spectrum."""

from typing import NamedTuple

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.chain.paths import nodes_of, precedes
from hpc_mpi.physics.light import Light, Node


class Landmark(NamedTuple):
    photon_energy: float
    label: str
    meaning: str
    rank: float  # the lower, the more it shapes a spectrum


def _photons(count: int) -> str:
    return f"{count} photon{'s' * (count > 1)}"


def landmarks(atom: Atom, light: Light, final: Node, initial_energy: float, n_max: int) -> list[Landmark]:
    """Thresholds of the final and the intermediate steps, and transitions of the ion."""
    found = {}
    for node in nodes_of(light):
        offset = float(light.absorbed(node, 0.0))
        slope = float(light.absorbed(node, 1.0)) - offset
        if slope <= 0 or not (node == final or precedes(node, final)):
            continue
        levels = [(atom.ion.threshold(n), f"n={n}" if n > 1 else "I") for n in atom.ion.shells(n_max)]
        for level, name in levels + ([] if atom.ion.breakup is None else [(atom.ion.breakup, "double")]):
            what = {"I": "ionization", "double": "double ionization"}.get(name, f"the ion's shell {name}")
            omega = (level - initial_energy - offset) / slope
            found[omega] = Landmark(
                omega, f"{sum(node)}ω {name}", f"threshold of {what} by {_photons(sum(node))}", level
            )
    for n in atom.ion.shells(n_max)[1:]:
        for count in range(1, min(final[0] + 1, sum(final), 3)):
            omega = (atom.ion.threshold(n) - atom.ion.threshold(1)) / count
            meaning = f"the ion's transition from 1s to n={n} by {_photons(count)}"
            found[omega] = Landmark(omega, f"{count}ω ion 1→{n}", meaning, atom.ion.threshold(n * count))
    return sorted(mark for mark in found.values() if mark.photon_energy > 0)

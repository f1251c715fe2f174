"""The photon energies at which something happens in a spectrum."""

from itertools import product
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
    found, ion = {}, atom.ion
    shells = ion.shells_with_series if ion.has_named_shells else ion.shells(n_max)
    for node in nodes_of(light):
        offset = float(light.absorbed(node, 0.0))
        slope = float(light.absorbed(node, 1.0)) - offset
        if slope <= 0 or not (node == final or precedes(node, final)):
            continue
        levels = [(atom.ion.threshold(n), atom.ion.name_of(n) if n > 1 else "I") for n in shells]
        for level, name in levels + ([] if atom.ion.breakup is None else [(atom.ion.breakup, "double")]):
            what = {"I": "ionization", "double": "double ionization"}.get(name, f"the ion's shell {name}")
            omega = (level - initial_energy - offset) / slope
            found[omega] = Landmark(
                omega, f"{sum(node)}ω {name}", f"threshold of {what} by {_photons(sum(node))}", level
            )
    lowest = ion.name_of(1) if ion.has_named_shells else "1s"
    for n, count in product(shells[1:], range(1, min(final[0] + 1, sum(final), 3))):
        omega, name = (ion.threshold(n) - ion.threshold(1)) / count, ion.name_of(n)
        label = f"{count}ω ion {lowest}→{name}" if ion.has_named_shells else f"{count}ω ion 1→{n}"
        meaning = f"the ion's transition from {lowest} to {name} by {_photons(count)}"
        found[omega] = Landmark(omega, label, meaning, ion.threshold(ion.shells(n * count)[-1]))
    return sorted(mark for mark in found.values() if mark.photon_energy > 0)

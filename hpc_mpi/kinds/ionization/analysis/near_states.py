"""How near each energy of a chain comes to a state of the atom. Lowest order and steady light need it to stay away."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.atoms.rough_lines import HIGHEST_LEVEL
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.kinds.side_lines import Lines, SideLines
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.symmetry import Symmetry

_ON_THE_LINE = 1e-30


def detuning(sweep: TabulatedSweep, node: Node) -> Array:
    """From the nearest bound state or resonance of any block at this node. Infinite if none is known."""
    layout, records = sweep.layout, sweep.saved.records
    atom, energy = layout.job.atom, layout.energy(node, records["photon_energy"])
    nearest = np.full(len(energy), np.inf)
    for step in layout.steps_at(node):
        measured = np.where(records["step_size"][:, step] > 0, records["step_detuning"][:, step], np.inf)
        nearest = np.fmin(nearest, _within_levels(atom, layout.steps[step].symmetry, energy, measured))
    return nearest


def _within_levels(atom: Atom, symmetry: Symmetry, energy: Array, measured: Array) -> Array:
    """The measured |E − ⟨H⟩| is exact beside a level, but also vanishes between two. The rough levels bound it."""
    if not (levels := atom.levels(symmetry, HIGHEST_LEVEL)):
        return measured
    distance = abs(energy[:, None] - np.array(levels)).min(axis=1)
    doubt = atom.level_doubt(energy)
    return np.where(energy < atom.first_threshold, np.clip(measured, distance - doubt, distance + doubt), measured)


def population(sweep: TabulatedSweep, node: Node, vector_potentials: Array) -> Array:
    """⟨Ψ_j|Ψ_j⟩ in light of these amplitudes E0/ω, which are [energy, colour]."""
    sizes = np.nan_to_num(sweep.saved.records["step_size"][:, sweep.layout.steps_at(node)]).sum(axis=1)
    strength = np.prod((vector_potentials / 2) ** (2 * np.array(node)), axis=1)
    return sizes * strength / len(sweep.layout.job.atom.initial_projections)


def change_by_side_lines(sweep: TabulatedSweep, final: Node, fields: Array, moved: Array) -> Array:
    """Of a rate, relatively, in light that may have `moved` a level so far.

    A line of coupling V and detuning δ takes (V/δ)² of a state, and shifts it by V²/δ.
    """
    layout, omega = sweep.layout, sweep.saved.records["photon_energy"]
    side_lines, change = SideLines(layout, omega, fields), np.zeros(len(omega))
    gaps = {node: detuning(sweep, node)[:, None] for node in (*layout.nodes_before(final), final)}
    nearest = np.min(list(gaps.values()), axis=0)

    def least(lines: Lines) -> Array:
        return np.asarray((abs(lines.detuning) - moved[:, None]).clip(_ON_THE_LINE))

    for lines in side_lines.of_initial_state(final):
        shift = lines.is_near * lines.coupling**2 / least(lines)
        change += 2 * (shift / least(lines) + shift / nearest.clip(_ON_THE_LINE)).max(axis=1)
    for node in layout.nodes_before(final):
        worst = np.zeros(len(omega))  # each block is a path of its own, so their changes do not add up
        for own, lines in side_lines.of_levels_at(node, lambda _, detunings: -abs(detunings)):
            onward = gaps.get(tuple(np.add(node, lines.photons).tolist()), 0)  # on the way it has been measured
            shift = lines.is_near * lines.coupling**2 / np.maximum(least(lines), onward)
            worst = np.maximum(worst, (shift / np.maximum(abs(own), gaps[node]).clip(_ON_THE_LINE)).max(axis=1))
        change += 2 * worst
    return change

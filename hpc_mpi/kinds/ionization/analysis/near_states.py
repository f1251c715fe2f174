"""How near each energy of a chain comes to a state of the atom. Lowest order and steady light need it to stay away."""

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.kinds.ionization.analysis.tabulated import TabulatedSweep
from hpc_mpi.physics.light import Node
from hpc_mpi.physics.symmetry import Symmetry

HIGHEST_LEVEL = 60
_QUANTUM_DEFECT_ERROR = 0.01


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
    binding = np.maximum(atom.first_threshold - energy, 0)
    is_rough = not atom.has_exact_levels
    doubt = _QUANTUM_DEFECT_ERROR * (2 * binding) ** 1.5 / max(1, atom.residual_charge) * is_rough
    return np.where(binding > 0, np.clip(measured, distance - doubt, distance + doubt), measured)


def population(sweep: TabulatedSweep, node: Node, vector_potentials: Array) -> Array:
    """⟨Ψ_j|Ψ_j⟩ in light of these amplitudes E0/ω, which are [energy, colour]."""
    sizes = np.nan_to_num(sweep.saved.records["step_size"][:, sweep.layout.steps_at(node)]).sum(axis=1)
    strength = np.prod((vector_potentials / 2) ** (2 * np.array(node)), axis=1)
    return sizes * strength / len(sweep.layout.job.atom.initial_projections)

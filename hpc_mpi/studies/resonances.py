"""Resonances as complex eigenvalues E − iΓ/2 of the scaled Hamiltonian.

A resonance stays put when the contour changes, and a state of the rotated continuum moves.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import splines_for
from hpc_mpi.errors import InputError
from hpc_mpi.job.model import Job
from hpc_mpi.jobfile.atom_table import read_term
from hpc_mpi.jobfile.quantities import HARTREE, parse_quantity
from hpc_mpi.physics.angular import coupled_pairs
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.planning.machine import node_memory
from hpc_mpi.solvers.eigenstates import eigenstates_near, rough_eigenvector
from hpc_mpi.solvers.gmres import Equation
from hpc_mpi.studies.in_memory import engine_alone

MOST_STATES = 30
_TOLERANCE = 1e-8  # the energy is a Rayleigh quotient, and so far better


class Resonance(NamedTuple):
    """In hartree, except `excitation_ev`, which is counted from the job's initial state.

    `error` is how far E − iΓ/2 moves in another box. `status` is "ok", "bound" or "continuum".
    """

    energy: float
    width: float
    excitation_ev: float
    error: float
    status: str


def find_resonances(job: Job, term: str, near: str | None, count: int) -> list[Resonance]:
    atom, basis = job.atom, job.basis
    if atom.electrons == 1:
        raise InputError(f"{atom.name} has one electron, and so no resonances. Choose an atom with two.")
    if not 1 <= count <= MOST_STATES:
        raise InputError(f"count = {count}: ask for 1 to {MOST_STATES} states at a time.")
    spin, symmetry = read_term(term)
    if not coupled_pairs(*symmetry, basis.l_max):
        raise InputError(
            f"No two electrons with l ≤ {basis.l_max} make the term {term}. Check it, or raise basis.l_max."
        )
    if near is None:
        wanted = float(job.light.absorbed(job.light.processes[-1].node, job.energies[len(job.energies) // 2]))
    elif not (quantity := parse_quantity(near, "near")).number:
        raise InputError(f'near = "{near}": give an excitation energy, or a negative total energy.')
    else:
        wanted = quantity.in_unit(HARTREE)

    with engine_alone(job, node_memory()) as engine:
        initial = engine.prepare(1)
    shift, job = wanted + initial * (wanted > 0), replace(job, atom=replace(atom, spin=spin))
    r0, r_max = 1.15 * basis.r0, 1.15 * basis.r_max
    other = replace(
        basis,
        splines=splines_for(0.9 * basis.spacing, basis.order, r0, r_max),
        r0=r0,
        r_max=r_max,
        theta=0.8 * basis.theta,
    )
    energies, checks = (_eigenvalues(replace(job, basis=each), symmetry, shift, count) for each in (basis, other))
    found = []
    for energy in map(complex, np.sort(energies)):
        error = float(abs(checks - energy).min())
        status = "bound" if energy.real < atom.first_threshold else "ok"
        status = "continuum" if error > max(0.02 * abs(energy.imag), 1e-5 * atom.charge**2) else status
        width = 0.0 if status == "bound" else -2 * energy.imag
        found.append(Resonance(energy.real, width, (energy.real - initial) * HARTREE_EV, error, status))
    return found


def _eigenvalues(job: Job, symmetry: Symmetry, shift: float, count: int) -> Array:
    with engine_alone(job, node_memory()) as engine:
        block = engine.system.block(symmetry)
        # Just above the real axis, the shift cannot fall on a narrow state.
        above = shift + 1e-4j * job.atom.charge**2
        start = Equation(symmetry, above, rough_eigenvector(block, above), _TOLERANCE)
        return np.array([state.energy for state in eigenstates_near(block, engine.solver, start, count, 2 * count + 8)])

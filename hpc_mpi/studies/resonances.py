"""Resonances as complex eigenvalues E − iΓ/2 of the scaled Hamiltonian.

A resonance stays put when the contour changes, and a state of the rotated continuum moves.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.extraction import NoExtraction
from hpc_mpi.chain.layout import Layout
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.jobfile.atom_names import MAX_INITIAL_N
from hpc_mpi.jobfile.quantities import HARTREE, parse_quantity
from hpc_mpi.physics.light import Light
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.planning.machine import node_memory
from hpc_mpi.solvers.eigen.eigenstates import resonant_states, rough_eigenvector
from hpc_mpi.solvers.linear.equation import Equation
from hpc_mpi.studies.in_memory import engine_alone
from hpc_mpi.systems.chain_solver import ChainSolver
from hpc_mpi.systems.engine import Engine
from hpc_mpi.systems.system import system_of

MOST_STATES = 30
STATES_LOOKED_PAST = 20
_TOLERANCE = 1e-7  # the energy is a Rayleigh quotient, and so far better
_ROUNDING = 1e-11
_LONGER, _FLATTER, _WIDER = 0.15, 0.8, 1.25  # the box, the angle and the core: enough to move every state of the box
_LARGEST_MOVE, _NARROW_MOVE = 0.02, 1e-5  # of a true state: relative to its width or its threshold, and times Z²


class Resonance(NamedTuple):
    """In hartree, except `excitation_ev`, which is counted from the job's initial state.

    `error` covers E − iΓ/2 and the initial energy, in the box, the partial waves and the knots.
    `status` is "ok", "bound", "continuum", or "occupied" for a full shell of a model atom.
    """

    energy: float
    width: float
    excitation_ev: float
    error: float
    status: str


def find_resonances(job: Job, term: str, near: str | None, count: int) -> list[Resonance]:
    atom, basis, system = job.atom, job.basis, system_of(job.atom)
    if not 1 <= count <= MOST_STATES:
        raise InputError(f"count = {count}: ask for 1 to {MOST_STATES} states at a time.")
    spin, symmetry = system.read_term(term)
    if not system.unknowns(basis, symmetry):
        raise InputError(
            f"No two electrons with l ≤ {basis.l_max} make the term {term}. Check it, or raise basis.l_max."
        )
    if near is None:
        wanted = float(job.light.absorbed(job.light.processes[-1].node, job.energies[len(job.energies) // 2]))
    elif not (quantity := parse_quantity(near, "near")).number:
        raise InputError(f'near = "{near}": give an excitation energy, or a negative total energy.')
    else:
        wanted = quantity.in_unit(HARTREE)

    if not system.has_resonances:
        return _levels(job, symmetry, wanted, count)
    twin = system.twin(job)
    assert twin is not None
    initial, in_twin = (_initial_energy(each) for each in (job, twin.job))
    shift, job = wanted + initial * (wanted > 0), replace(job, atom=replace(atom, spin=spin))
    energies, moves, is_state = _search(job, symmetry, shift, count)
    errors = np.hypot(moves, _basis_errors(job, symmetry, energies, is_state))
    errors = np.hypot(errors, twin.weight * (initial - in_twin))
    found = []
    for index in np.argsort(energies.real):
        energy, error = complex(energies[index]), errors[index]
        status = "continuum" if not is_state[index] else "bound" if energy.real < atom.first_threshold else "ok"
        width = 0.0 if status == "bound" else max(0.0, -2 * energy.imag)
        found.append(Resonance(energy.real, width, (energy.real - initial) * HARTREE_EV, float(error), status))
    return found


def _levels(job: Job, symmetry: Symmetry, wanted: float, count: int) -> list[Resonance]:
    """One electron has only bound states. Each is found as the initial state of a job, in a box that holds it."""
    atom, l = job.atom, symmetry.L
    initial, initial_error = _level(job, atom.n, atom.l)
    distances = abs(np.array(atom.levels(symmetry, MAX_INITIAL_N)) - wanted - initial * (wanted > 0))
    found = []
    for index in np.sort(np.argsort(distances)[:count]).tolist():
        energy, error = _level(job, l + 1 + index, l)
        is_full = np.isclose(energy, atom.full_levels(l), rtol=1e-3).any()
        status, error = "occupied" if is_full else "bound", float(np.hypot(error, initial_error))
        found.append(Resonance(energy, 0.0, (energy - initial) * HARTREE_EV, error, status))
    return found


def _level(job: Job, n: int, l: int) -> tuple[float, float]:
    """Its energy and error."""
    atom = replace(job.atom, n=n, l=l, m=None)
    light, energies = Light(1), (0.1 - atom.rough_energy,)
    basis = system_of(atom).default_basis(light, energies, 1, {})
    job = Job(atom, light, energies, basis, solver=job.solver, run=job.run)
    energy, twin = _initial_energy(job), system_of(job.atom).twin(job)
    moved = 0.0 if twin is None else twin.weight * abs(_initial_energy(twin.job) - energy)
    return energy, moved + _ROUNDING * abs(energy)


def _initial_energy(job: Job) -> float:
    with engine_alone(job, node_memory()) as engine:
        layout = Layout(job, 1, job.atom.rough_energy)
        return ChainSolver(engine, layout, NoExtraction(len(layout.steps))).layout.initial_energy


def _search(job: Job, symmetry: Symmetry, shift: float, count: int) -> tuple[Array, Array, Array]:
    """Energies, how far each moves in another box, and which are true states. Others only make up the count."""
    atom, basis = job.atom, job.basis
    moved_box = basis.resized(  # with the same knots near the nucleus, so that a true state does not move at all
        r0=basis.r0 + basis.whole_intervals(_LONGER),
        r_max=(1 + _LONGER) * basis.r_max + basis.spacing,
        theta=_FLATTER * basis.theta,
        core_radius=basis.core_radius and _WIDER * basis.core_radius,
    )
    other = replace(job, basis=moved_box)
    thresholds = np.array([atom.ion.threshold(n) for n in atom.ion.shells(MOST_STATES)])
    with engine_alone(job, node_memory()) as own, engine_alone(other, node_memory()) as moved:
        for looked_at in (count, count + STATES_LOOKED_PAST):
            energies = _eigenvalues(own, symmetry, shift, looked_at)
            # A larger box has more states of its own between the true ones.
            checks = _eigenvalues(moved, symmetry, shift, looked_at + looked_at // 4)
            moves = abs(energies[:, None] - checks).min(axis=1)
            # Just above a threshold a state of the box moves little, but by much of its distance from there.
            is_state = moves < np.minimum(
                np.maximum(_LARGEST_MOVE * abs(energies.imag), _NARROW_MOVE * atom.screened_charge**2),
                _LARGEST_MOVE * abs(energies[:, None] - thresholds).min(axis=1),
            )
            if is_state.sum() >= count:
                break
    nearest = np.lexsort((abs(energies - shift), ~is_state))[:count]
    return energies[nearest], moves[nearest], is_state[nearest]


def _basis_errors(job: Job, symmetry: Symmetry, energies: Array, wanted: Array) -> Array:
    """From the twin's nearest state. With no twin that has the term, nothing is known of them."""
    twin, errors = system_of(job.atom).twin(job), np.zeros(len(energies))
    if twin is None or not system_of(job.atom).unknowns(twin.job.basis, symmetry):
        return np.full(len(energies), np.inf)
    with engine_alone(twin.job, node_memory()) as engine:
        for index in np.flatnonzero(wanted):
            errors[index] = abs(_eigenvalues(engine, symmetry, energies[index], 2) - energies[index]).min()
    return twin.weight * errors


def _eigenvalues(engine: Engine, symmetry: Symmetry, shift: complex, count: int) -> Array:
    atom, block = engine.operators.atom, engine.operators.block(symmetry)
    # The operators are in reduced units. Just above the real axis, the shift cannot fall on a narrow state.
    above = shift / atom.reduced_mass + 1e-4j * atom.screened_charge**2
    start = Equation(symmetry, above, rough_eigenvector(block, above), _TOLERANCE)
    return atom.reduced_mass * np.array([state.energy for state in resonant_states(block, engine.solver, start, count)])

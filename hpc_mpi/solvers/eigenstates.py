"""Bound states and resonances of a block: eigenvectors of (σS − H)⁻¹S, with either solver for the inverse."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.splines import Splines
from hpc_mpi.basis.system import Block, CoreOrbitals, System
from hpc_mpi.basis.two_electron import TwoElectrons
from hpc_mpi.errors import InputError
from hpc_mpi.physics.channels import Wave
from hpc_mpi.solvers.algebra import dominant_eigenvectors
from hpc_mpi.solvers.davidson import refine_bound_state, states_nearest
from hpc_mpi.solvers.gmres import Equation, Solver
from hpc_mpi.solvers.krylov import KrylovSolver
from hpc_mpi.solvers.orbitals import sign_near_origin

MOST_RESTARTS = 40
_BOUND_CORE = 36  # times 1/Z


class Eigenstate(NamedTuple):
    """The vector has xᵀSx = 1."""

    energy: complex
    vector: Array


def eigenstates_near(block: Block, solver: Solver, shifted: Equation, count: int, subspace: int) -> list[Eigenstate]:
    """The `count` states nearest to `shifted.energy`, starting from `shifted.source`."""

    def invert(vector: Array) -> Array:
        solution = solver.solve(replace(shifted, source=block.overlap(vector.copy())))
        growth = float(np.linalg.norm(solution.vector) / np.linalg.norm(vector))  # the rounding grows with it
        if solution.residual > max(1e-6, 1e-13 * growth):
            raise RuntimeError(f"No eigenstate found near {shifted.energy:.6f} hartree: {solution.trouble}.")
        return solution.vector

    if not (
        vectors := dominant_eigenvectors(invert, shifted.source, count, subspace, shifted.tolerance, MOST_RESTARTS)
    ):
        raise InputError(
            f"No {count} state(s) stand out near {shifted.energy.real:.6f} hartree in this basis. "
            "Look nearer to a state, or take a larger basis."
        )
    return [_normalized(block, vector) for vector in vectors]


def resonant_states(block: Block, solver: Solver, shifted: Equation, count: int) -> list[Eigenstate]:
    """As `eigenstates_near`. With an iterative solver, only the first few directions are worth a whole solve."""
    if not solver.is_direct:
        starts = [shifted.source]
        for _ in range(3):
            starts.append(solver.solve(replace(shifted, source=block.overlap(starts[-1]), tolerance=1e-4)).vector)
        if (vectors := states_nearest(block, shifted.energy, starts[1:], count, shifted.tolerance)) is not None:
            return [_normalized(block, vector) for vector in vectors]
    return eigenstates_near(block, solver, shifted, count, 2 * count + 8)


def rough_eigenvector(block: Block, shift: complex) -> Array:
    """A start for the eigensolver, by inverse iteration with the preconditioner."""
    vector, approximate = np.random.default_rng(0).normal(size=block.size) + 0j, block.preconditioner(shift)
    for _ in range(3):
        vector = approximate(block.overlap(vector / np.linalg.norm(vector)))
    return vector


def initial_state(
    system: System, solver: Solver, orbitals: CoreOrbitals, tolerance: float, heartbeat: Callable[[], None]
) -> Eigenstate:
    """The bound state of the job, with its outer radial function positive near the origin."""
    atom = replace(system.atom, mass=None)  # the operators are in reduced units
    block, binding = system.block(atom.symmetry), atom.rough_binding
    shift = atom.rough_energy - 0.01 * binding / atom.n
    start = _from_narrow_core(system, orbitals, tolerance, heartbeat)
    if start is None:
        start = rough_eigenvector(block, shift)

    def is_wanted(energy: complex) -> bool:
        return abs(energy.real - atom.rough_energy) <= 0.7 * binding / atom.n and abs(energy.imag) <= 1e-3 * binding

    state = None
    if not solver.is_direct and atom.electrons == 2:  # an iterative inverse would cost ten times as much
        vector = refine_bound_state(block, shift, start, atom.n == 1, tolerance, heartbeat)
        state = None if vector is None else _normalized(block, vector)
    if state is None or not is_wanted(state.energy):
        [state] = eigenstates_near(block, solver, Equation(atom.symmetry, shift, start, 1e-10), count=1, subspace=5)
    if not is_wanted(state.energy):
        raise InputError(
            f"This basis does not hold {atom.name} {atom.state}: the nearest state is at {state.energy:.5f} hartree, "
            f"not near {atom.rough_energy:.5f}. Raise basis.splines or basis.r0, or leave them out."
        )
    if atom.electrons == 1:
        state = _with_clean_tail(block, state, 1e-7 * binding)
        # The first lobe of a heavy atom's orbital is too faint to go by, so count back from the last.
        sign = sign_near_origin(state.vector[::-1], faintest=0.3) * (-1) ** (atom.n - atom.l - 1)
        return Eigenstate(state.energy.real, state.vector * sign)
    [outer] = block.project(state.vector, [Wave(1, 0, atom.l)], orbitals)
    return Eigenstate(state.energy.real, state.vector * sign_near_origin(outer))


def _from_narrow_core(
    system: System, orbitals: CoreOrbitals, tolerance: float, heartbeat: Callable[[], None]
) -> Array | None:
    """A bound state has one electron in 1s, so it can be found in a small part of a wide basis."""
    basis, symmetry = replace(system.splines.basis, core_radius=_BOUND_CORE / system.atom.charge), system.atom.symmetry
    if not isinstance(system, TwoElectrons) or system.splines.basis.inner_splines < 1.5 * basis.inner_splines:
        return None
    narrow = TwoElectrons(system.atom, Splines(basis))
    try:
        state = initial_state(narrow, KrylovSolver(narrow, heartbeat), orbitals, tolerance / 2, heartbeat)
    except (InputError, RuntimeError):
        return None
    return system.block(symmetry).space.widened(state.vector, narrow.block(symmetry).space)


def _with_clean_tail(block: Block, state: Eigenstate, offset: float) -> Eigenstate:
    """Banded solves are exact far below the rounding of the largest entry. K photons multiply noise by up to r^K."""
    vector, invert = state.vector, block.preconditioner(state.energy - offset)
    for _ in range(8):
        vector = invert(block.overlap(vector / np.linalg.norm(vector)))
    return _normalized(block, vector)


def _normalized(block: Block, vector: Array) -> Eigenstate:
    x = vector / np.sqrt(vector @ block.overlap(vector))
    return Eigenstate(complex(-x @ block.apply(0.0, x)), x)

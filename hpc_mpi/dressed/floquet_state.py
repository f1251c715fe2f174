"""The Floquet state that holds most of the initial state, with its complex quasi-energy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis
from hpc_mpi.basis.system import Operator
from hpc_mpi.dressed.floquet_matrix import Dressing, Place
from hpc_mpi.physics.atom import Symmetry
from hpc_mpi.solvers.davidson import Subspace
from hpc_mpi.solvers.eigenstates import eigenstates_near, initial_state
from hpc_mpi.solvers.gmres import Equation, Solver
from hpc_mpi.solvers.krylov import KrylovSolver
from hpc_mpi.solvers.learnt import NotLearnt
from hpc_mpi.solvers.mumps import MumpsSolver
from hpc_mpi.solvers.orbitals import core_orbitals

CAPACITY = 36
_MOST_STEPS, _MOST_SHIFTS = 400, 4
# How far from the state the shift is put, so that its matrix is not singular. Weak light splits a level by less.
_BESIDE, _BESIDE_PER_PONDEROMOTIVE = (3e-10, 3e-5), 1e-3
_BOUND_TAIL = 1e-20  # of the energy: the contour absorbs as much of the bound state
_PER_SQUARED_RESIDUAL, _ROUNDING = 3.0, 2e-15


class FloquetState(NamedTuple):
    """`shift` is the quasi-energy less that of the atom with no light. `error` is the solver's."""

    shift: complex
    error: complex
    weight: float
    parts: dict[Place, Array]
    iterations: int


class FloquetStates:
    """In one basis. With `alone`, a communicator of one rank, MUMPS inverts each block of two electrons."""

    def __init__(
        self, system: Any, basis: Basis, solver: Solver, heartbeat: Callable[[], None], alone: Any = None
    ) -> None:
        self._system, self._basis, self._solver, self._heartbeat, self._alone = system, basis, solver, heartbeat, alone
        self._atom, field_free = system.atom, system.field_free(basis)
        orbitals, block = core_orbitals(field_free.splines, self._atom, 1), field_free.block(self._atom.symmetry)
        bound = initial_state(field_free, KrylovSolver(field_free, heartbeat), orbitals, 1e-9, heartbeat)
        self._initial, self._bra = bound.vector, block.overlap(bound.vector)
        # The contour gives even the bound state a tiny width, which is no part of the rate.
        energy = complex(-bound.vector @ block.apply(0.0, bound.vector))
        self._energy = energy if self._atom.electrons == 2 else energy.real
        self.bound_energy = self._atom.reduced_mass * energy.real

    def __call__(
        self, dressing: Dressing, accuracy: float, earlier: FloquetState | None, is_own: bool = True
    ) -> FloquetState:
        """It starts from an `earlier` state, of which only the energy is of use unless it `is_own` basis."""
        atom, block = self._atom, self._system.block(dressing._replace(basis=self._basis))
        # The term in A² is left out of the matrix. It would add this.
        quiver = (atom.coupling("velocity") * dressing.field / (2 * dressing.omega)) ** 2
        quiver *= atom.electrons / (1 + (atom.electrons - 1) * atom.reduced_mass * atom.recoil)
        unshifted = self._energy - quiver * (dressing.gauge == "velocity")
        target = unshifted + (earlier.shift / atom.reduced_mass if earlier else 0)
        initial = block.spread({(0, atom.symmetry): self._initial})
        starts = [initial, block.spread(earlier.parts)] if earlier and is_own else [initial]
        find = self._by_inversion if atom.electrons == 1 else self._by_iteration
        energy, error, vector, iterations = find(block, target, starts, accuracy)
        parts = block.parts(vector)
        weight = sum(abs(self._bra @ x) ** 2 for (_, symmetry), x in parts.items() if symmetry == atom.symmetry)
        return FloquetState(atom.reduced_mass * (energy - unshifted), error, float(weight), parts, iterations)

    def _likeliest(self, block: Any, space: Subspace) -> tuple[Array, int, Array]:
        """The Ritz energies, the place of the state that is most like the initial one, and the weights of all."""
        energies, weights = space.ritz_pairs()
        overlaps = space.vectors[:, block.rows_of[0, self._atom.symmetry]] @ self._bra @ weights
        return energies, int(np.argmax(abs(overlaps) / np.linalg.norm(weights, axis=0))), weights

    def _by_inversion(
        self, block: Any, target: complex, starts: list[Array], accuracy: float
    ) -> tuple[complex, complex, Array, int]:
        """A few exact solves show which state is wanted. The eigensolver then finds it from a shift beside it."""
        scale, count = self._atom.screened_charge**2, 0
        ponderomotive = (block.dressing.field / (2 * block.dressing.omega)) ** 2
        beside = np.clip(_BESIDE_PER_PONDEROMOTIVE * ponderomotive / scale, *_BESIDE)
        for _ in range(_MOST_SHIFTS):
            shift, space = target + 1j * beside * scale, Subspace(block, CAPACITY)

            def invert(vector: Array, shift: complex = shift) -> Array:
                self._heartbeat()
                return np.asarray(
                    self._solver.solve(Equation(block.dressing, shift, block.overlap(vector), 1e-5)).vector
                )

            for start in starts:
                space.add(start)
            vector, size, gap = starts[-1], np.inf, 0.0
            while space.count < CAPACITY:
                # Beside the state, only inverting the state itself gains anything.
                is_near = size == np.inf or abs(target - shift) < 0.1 * gap
                space.add(invert(vector if is_near else space.vectors[-1]))
                energies, best, weights = self._likeliest(block, space)
                [vector], _, [size] = space.states(energies[[best]], weights[:, [best]])
                target, gap = energies[best], abs(np.delete(energies, best) - shift).min()
                if size < max(1e-11, beside / 300):
                    break
            count, starts = count + space.count, [starts[0], vector]
            if size < 1e-5 and abs(target - shift) < 0.5 * gap:
                [state] = eigenstates_near(block, self._solver, Equation(block.dressing, shift, vector, 1e-11), 1, 6)
                if abs(state.energy - target) < 1e-4 * scale:
                    return *_by_flux(block, state.energy, invert(state.vector)), count
        raise NotLearnt("no Floquet state stands out: lower the intensity")

    def _by_iteration(
        self, block: Any, target: complex, starts: list[Array], accuracy: float
    ) -> tuple[complex, complex, Array, int]:
        """Davidson's method. The energy is good to the square of the residual, so the width sets how far to go."""
        solvers: list[MumpsSolver] = []

        def by_mumps(symmetry: Symmetry, energy: complex) -> Operator:
            solvers.append(solver := MumpsSolver(block.system, self._alone, heartbeat=self._heartbeat))
            return lambda source: solver.solve(Equation(symmetry, energy, source, 1e-2)).vector

        if self._alone is not None:
            block.inverse_of = by_mumps
        precondition, space = (
            block.preconditioner(target.real + 2e-3j * self._atom.charge**2),
            Subspace(block, CAPACITY),
        )
        for start in starts:
            space.add(start)
        try:
            for step in range(_MOST_STEPS):
                self._heartbeat()
                energies, best, weights = self._likeliest(block, space)
                [vector], [residual], _ = space.states(energies[[best]], weights[:, [best]])
                error = _PER_SQUARED_RESIDUAL * np.linalg.norm(residual) ** 2 / self._atom.charge**2
                if step > 8 and error < max(0.1 * accuracy * abs(energies[best].imag), _ROUNDING):
                    break
                if space.count == CAPACITY:
                    space.keep(weights[:, np.argsort(abs(energies - energies[best]))[: CAPACITY // 3]])
                space.add(precondition(residual))
        finally:
            for solver in solvers:
                solver.close()
        error += _ROUNDING * abs(energies[best])
        return complex(energies[best]), complex(error + 1e-13, error), vector, step


def _by_flux(block: Any, energy: complex, vector: Array) -> tuple[complex, complex, Array]:
    """The width from what the contour absorbs. That has no rounding from the bound part, however small it is."""
    x = vector / np.sqrt(vector @ block.overlap(vector))
    hamiltonian, overlap = block.matrices["hamiltonian"], block.matrices["overlap"]
    absorbed = np.vdot(x, hamiltonian.imag @ x) - energy.real * np.vdot(x, overlap.imag @ x)
    is_tiny, noise = abs(energy.imag) < 1e-7 * abs(energy), _ROUNDING * abs(energy)
    imaginary = (absorbed / np.vdot(x, overlap.real @ x)).real if is_tiny else energy.imag
    return (
        complex(energy.real, imaginary),
        complex(10 * noise, 1e-9 * abs(imaginary) + (_BOUND_TAIL * abs(energy) if is_tiny else noise)),
        x,
    )

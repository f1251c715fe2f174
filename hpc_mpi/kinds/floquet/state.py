"""The Floquet state that holds most of the initial state, with its complex quasi-energy."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, cast

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import Basis
from hpc_mpi.kinds.floquet.assembled import Assembled
from hpc_mpi.kinds.floquet.companions import full_shells, others_of_level, shift_by_full_shells
from hpc_mpi.kinds.floquet.matrix import Dressing, Place
from hpc_mpi.kinds.floquet.matrix_free import MatrixFree
from hpc_mpi.kinds.floquet.method import Method, Search, mean_energy
from hpc_mpi.physics.light import Light
from hpc_mpi.solvers.linear.krylov import KrylovSolver
from hpc_mpi.systems.engine import Engine
from hpc_mpi.systems.system import system_of

_BOUND_TOLERANCE = 1e-9


def method_for(atom: Atom) -> Method:
    return Assembled(atom) if system_of(atom).is_banded else MatrixFree(atom)


class FloquetOperators:
    """To the solvers, a `Dressing` is the symmetry of a block."""

    def __init__(self, atom: Atom, light: Light) -> None:
        self.field_free = field_free = lru_cache(2)(system_of(atom).operators)
        matrix = method_for(atom).matrix
        self.block: Callable[[Any], Any] = lru_cache(1)(lambda key: matrix(field_free(key.basis), light, key))


class FloquetState(NamedTuple):
    """`shift` is the quasi-energy less that of the atom with no light. `error` is the solver's.

    `level_weight` counts the other states of the initial level too.
    `in_full_shells` is the share of the state, or if larger of its shift, that comes from lines of several photons.
    """

    shift: complex
    error: complex
    weight: float
    level_weight: float
    in_full_shells: float
    parts: dict[Place, Array]
    iterations: int


class FloquetStates:
    """In one basis. With `alone`, a communicator of one rank, MUMPS does the inverting."""

    def __init__(self, engine: Engine, basis: Basis, alone: Any = None) -> None:
        self._engine, self._basis, self._alone, self._atom = engine, basis, alone, engine.job.atom
        self._method, field_free = method_for(self._atom), cast(FloquetOperators, engine.operators).field_free(basis)
        solver, block = KrylovSolver(field_free, engine.heartbeat), field_free.block(self._atom.symmetry)
        self._initial = engine.system.initial_state(field_free, solver, 1, _BOUND_TOLERANCE, engine.heartbeat).vector
        self._bra = block.overlap(self._initial)
        self._energy = self._method.bound_energy(mean_energy(block, self._initial))
        self._others, self._shells = others_of_level(field_free), full_shells(field_free)
        self.bound_energy = self._atom.reduced_mass * self._energy.real

    def __call__(
        self, dressing: Dressing, accuracy: float, earlier: FloquetState | None, is_own: bool = True
    ) -> FloquetState:
        """It starts from an `earlier` state, of which only the energy is of use unless it `is_own` basis."""
        atom, block = (
            self._atom,
            cast(FloquetOperators, self._engine.operators).block(dressing._replace(basis=self._basis)),
        )
        # The term in A² is left out of the matrix. It would add this.
        quiver = (atom.coupling("velocity") * dressing.field / (2 * dressing.omega)) ** 2
        quiver *= atom.electrons / (1 + (atom.electrons - 1) * atom.reduced_mass * atom.recoil)
        unshifted = self._energy - quiver * (dressing.gauge == "velocity")
        target = unshifted + (earlier.shift / atom.reduced_mass if earlier else 0)
        initial = block.spread({(0, atom.symmetry): self._initial})
        starts = [initial, block.spread(earlier.parts)] if earlier and is_own else [initial]
        others = [each for each in self._others if (0, each.symmetry) in block.rows_of]
        level = np.array([initial, *(block.spread({(0, each.symmetry): each.vector}) for each in others)])
        search = Search(block, self._bra, self._engine.solver, self._engine.heartbeat, self._alone, level, self._energy)
        energy, error, vector, iterations = self._method.find(search, target, starts, accuracy)
        parts = block.parts(vector)
        weight = sum(abs(self._bra @ x) ** 2 for (_, symmetry), x in parts.items() if symmetry == atom.symmetry)
        in_level, shift = weight + sum(sum(each.weights(parts).values()) for each in others), energy - unshifted
        held, added = shift_by_full_shells(self._shells, parts, (self._energy + shift).real, block.photon)
        shares = float(weight), float(in_level), max(held, added / abs(shift) if shift else 0.0)
        return FloquetState(atom.reduced_mass * shift, error, *shares, parts, iterations)

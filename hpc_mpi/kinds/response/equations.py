"""Polarizabilities and two-photon elements: ⟨f| e·r (H − E)⁻¹ e·r |i⟩ at E = E0 ± ω, in the length form."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array, norms
from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.error_formulas import outgrows_box
from hpc_mpi.chain.paths import transfer
from hpc_mpi.kinds.degenerate_level import path_weights
from hpc_mpi.physics.light import Colour, Polarization
from hpc_mpi.solvers.reduced.projected import ProjectedOperator
from hpc_mpi.solvers.reduced.space import PROBES, ReducedSpace, Sources
from hpc_mpi.systems.engine import Engine
from hpc_mpi.systems.system import BoundState

WAYS = 4  # of `Terms.radial`

_OFF_THE_POLE = 1e-9j  # so that a solve right on a level still has a solution
# In a static field, the level's own states of the other parity put a pole right at E0. The mean over four energies
# around it leaves that out. These are two, in units of the binding energy over n, and the others are their conjugates.
_AROUND_THE_LEVEL = 2e-3 * np.exp(0.25j * np.pi * np.array([[1], [3]]))
_NARROW = 1e-6
_HIGHEST_LINE = 60


class Terms(NamedTuple):
    """At each photon energy. `alpha` is [energy, 3]: for the job's light and M, then the scalar and the tensor part."""

    alpha: Array
    element: Array
    excited: Array  # the population of other states in a field of amplitude 2
    background: Array  # the part of α from emitting first, which has no zeros of its own
    radial: Array  # [energy, absorbed or emitted first, way]: back through l − 1, l and l + 1, and then on to l + 2


class Response:
    """Of one state in one basis."""

    def __init__(self, engine: Engine, polarization: Polarization, tolerance: float) -> None:
        self._engine, self._tolerance, self.atom = engine, tolerance, engine.operators.atom
        self.bound, self.residual = engine.bound_state(1), 0.0
        self._absorbed = Colour(0, 0, polarization)
        atom, start = self.atom, self._holding(self.atom, self.bound)
        self._spaces = [engine.space(each) for each in atom.coupled_blocks(atom.symmetry)]
        self._in = [self._link(start, space) for space in self._spaces]
        self._first, self._out = norms(self.bound.vector[None]), dict[int, tuple[complex, ProjectedOperator]]()
        self._weights = [path_weights(atom, space.symmetry.L, polarization) for space in self._spaces]
        self._across: ProjectedOperator | None = None
        self._levels: tuple[int, Array] = -1, np.zeros(0)
        self._factor = atom.coupling("length") ** 2 * atom.reduced_mass

    @property
    def iterations(self) -> int:
        return sum(space.iterations for space in self._spaces)

    def lead_to(self, final: "Response") -> None:
        """Light does not change the spin."""
        if final.atom.spin == self.atom.spin:
            end, paths = (
                self._holding(final.atom, final.bound),
                two_photon_weights(self.atom, final.atom, self._absorbed),
            )
            for index, space in enumerate(self._spaces):
                if weight := paths.get(space.symmetry.L):
                    self._out[index] = weight * float(final._first[0]), self._link(space, end)

    def join(self, higher: "Response") -> None:
        """To the state of the same level with l + 2."""
        self._across = self._link(self._holding(higher.atom, higher.bound), self._spaces[-1])
        self._higher = higher._first

    def __call__(self, omegas: Array, grow: bool = True) -> Terms:
        atom, count = self.atom, len(omegas)
        # In a linear response the solve at ω has both orders of the photons, and so stands for half of each.
        emitted, share = (omegas, 0.5) if atom.is_linear_response else (-omegas, 1.0)
        energies = self.bound.energy + np.concatenate([omegas, emitted])
        is_bound = energies < atom.first_threshold
        shifted = energies / atom.reduced_mass + _OFF_THE_POLE * is_bound
        is_around = (omegas == 0) & (atom.has_exact_levels and atom.n > 1)
        shifted += (_AROUND_THE_LEVEL * is_around).ravel() * atom.rough_binding / atom.n

        def on_the_axis(values: Array) -> Array:
            """As [absorbed or emitted first, energy]."""
            values = -share * self._factor * np.where(is_bound, values.real, values).reshape(2, count)
            return np.where(is_around, values.mean(axis=0), values)

        ways = np.zeros((count, 2, WAYS), complex)
        alpha, element, excited, background = np.zeros((count, 3), complex), *np.zeros((3, count), complex)
        for index, (space, link, weights) in enumerate(zip(self._spaces, self._in, self._weights, strict=True)):
            states = self._solved(space, link, shifted, grow)
            radial = on_the_axis(states @ link.tested(self._first)[PROBES:].conj())  # rψ is real
            ways[..., space.symmetry.L - atom.l + 1] = radial.T
            if self._across and space is self._across.target:
                ways[..., -1] = on_the_axis(states @ self._across.tested(self._higher)[PROBES:].conj()).T
            alpha += atom.occupancy * radial.T @ weights
            background += atom.occupancy * weights[1, 0] * abs(radial[1])
            sizes = share * (space.populations(states) * is_bound).reshape(2, count)
            excited += atom.coupling("length") ** 2 * weights[:, 0] @ sizes
            if index in self._out:
                weight, onward = self._out[index]
                element += weight * on_the_axis(onward.tested(states)[:, PROBES])[0]
        alpha[:, :2] += atom.core_polarizability
        return Terms(alpha, element, excited.real, background.real, ways)

    @property
    def poles(self) -> Array:
        """The photon energies of the narrow lines that the spaces hold."""
        if self._levels[0] != (count := sum(space.count for space in self._spaces)):
            levels = self.atom.reduced_mass * np.concatenate([space.levels for space in self._spaces])
            is_sharp = (abs(levels.imag) < _NARROW) & (levels.real < self.atom.first_threshold)
            self._levels = count, abs(levels.real[is_sharp] - self.bound.energy)
        return self._levels[1]

    @cached_property
    def rough_lines(self) -> Array:
        """Their photon energies, for as many as the box holds."""
        levels = np.array(
            [level for space in self._spaces for level in self.atom.levels(space.symmetry, _HIGHEST_LINE)]
        )
        return abs(levels[~outgrows_box(self.atom, self._engine.job.basis, levels)] - self.bound.energy)

    def outgrows_box(self, omegas: Array) -> Array:
        return outgrows_box(self.atom, self._engine.job.basis, self.bound.energy + omegas)

    @property
    def margin(self) -> float:
        return self._engine.system.resonance_margin(self._engine.job.basis)

    def _solved(self, space: ReducedSpace, link: ProjectedOperator, energies: Array, grow: bool) -> Array:
        sources = Sources(
            lambda: np.tile(link.tested(self._first)[:, None], (len(energies), 1, 1)),
            lambda *_: link.whole(self._first),
        )
        if not grow:
            return space.solve(energies, sources.tested())[0][..., 0]
        allowed = self._tolerance * norms(link.tested(self._first)[:PROBES])
        states, excess = space.grow(self._engine.solver, energies, sources, allowed)
        self.residual = max(self.residual, excess * self._tolerance)
        return states[..., 0]

    def _holding(self, atom: Atom, state: BoundState) -> ReducedSpace:
        space = self._engine.space(atom.symmetry)
        space.add(state.vector)
        return space

    def _link(self, source: ReducedSpace, target: ReducedSpace) -> ProjectedOperator:
        operators, route = self._engine.operators, ("length", source.symmetry, target.symmetry)
        return ProjectedOperator(
            source, target, partial(operators.dipole, *route), partial(operators.transposed_dipole, *route)
        )


def two_photon_weights(initial: Atom, final: Atom, colour: Colour) -> dict[int, complex]:
    """By the L in between, from the initial M (0 unless given) to the final M that the light reaches best."""
    l, between = initial.l, [L for L in range(abs(initial.l - 1), initial.l + 2) if abs(L - final.l) <= 1]
    if (l + final.l) % 2 or not between:
        return {}
    paths = np.array([(transfer(l, L, colour) @ transfer(L, final.l, colour))[l + (initial.m or 0)] for L in between])
    strongest = np.argmax(np.round(norms(paths.T), 12))
    return {L: complex(weight) for L, weight in zip(between, paths[:, strongest], strict=True)}

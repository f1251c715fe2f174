"""The steps of a chain in split spaces. Each solution is checked, and the inside grows until it passes."""

from collections.abc import Iterator
from functools import partial
from math import hypot, sqrt

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.short_box import border
from hpc_mpi.basis.system import CoreOrbitals
from hpc_mpi.basis.two_electron import TwoElectrons
from hpc_mpi.job.layout import Layout
from hpc_mpi.solvers.gmres import Equation, Solution, Solver
from hpc_mpi.solvers.split.equation import SplitEquation
from hpc_mpi.solvers.split.projection import Projection
from hpc_mpi.solvers.split.space import INNER_PROBES, OUTER_PROBES, SAMPLED_ROWS, SplitSpace, State
from hpc_mpi.solvers.steps import Drive, Solved

# A residual outside lies in channels that are closed and nearly empty, so this much more of it may be left.
OUTER_ALLOWANCE = 20
FEEDING_ALLOWANCE = 2  # but the next photon can open such a channel
ECHO = 0.3  # of that residual, inside. It too acts only in second order
OVERSOLVE = 0.03  # noise in the vectors is magnified between their energies
FIRST_LESSONS = 3  # whole chains in the short box, which show the channels. Then corrections mostly do
MOST_CORRECTIONS = 12
_CORRECTION_TOLERANCE = 1e-3  # the short box is no better a model of the split space
_PER_INNER = 0.2
_PER_OUTER_SQUARED = 10


class TooFewChannels(Exception):
    """The argument is the step."""


class NeedsLesson(Exception):
    """The short box should solve the whole chain at this energy."""


class Stalled(Exception):
    """The inside does not converge."""


class SplitStep:
    """The space of one step, with the operators that act in it or lead to it."""

    def __init__(self, layout: Layout, index: int, whole: TwoElectrons, short: TwoElectrons, space: SplitSpace) -> None:
        self.space, self.symmetry = space, layout.steps[index].symmetry
        block = self.block = short.block(self.symmetry)
        self.overlap = Projection(whole.overlap_factors(block), space, space, block.overlap, None)
        self.hamiltonian = Projection(
            whole.hamiltonian_factors(block), space, space, lambda x: -block.apply(0, x), None
        )
        self.dipoles: dict[int, Projection] = {}
        self._waves = layout.waves[layout.rows(index)]
        self._inner_functions = np.zeros((0, len(self._waves) * space.border), complex)

    def at(self, energy: float) -> SplitEquation:
        return SplitEquation(self.overlap, self.hamiltonian, energy)

    def project(self, state: State, orbitals: CoreOrbitals, bras: Array) -> Array:
        space = self.space
        for vector in space.vectors[len(self._inner_functions) :]:
            functions = self.block.project(space.padded(vector), self._waves, orbitals)[:, : space.border]
            self._inner_functions = np.vstack([self._inner_functions, functions.ravel()])
        inside = (state.inside @ self._inner_functions).reshape(-1, space.border)
        return np.hstack([inside, bras @ space.channels @ state.outside.T])


class SplitSteps:
    def __init__(
        self,
        layout: Layout,
        whole: TwoElectrons,
        short: TwoElectrons,
        solver: Solver,
        orbitals: CoreOrbitals,
        tolerance: float,
    ) -> None:
        self._layout, self._short, self._solver, self._orbitals = layout, short, solver, orbitals
        self.steps: list[SplitStep] = []
        self._bras, job = [], layout.job
        for index, step in enumerate(layout.steps):
            block = short.block(step.symmetry)
            self._bras.append(block.bras(layout.waves[layout.rows(index)], orbitals))
            cut, reach = self._allowance(index) * tolerance / 3, job.basis.order - 1
            space = SplitSpace(block.space, border(job.basis), reach, self._seeds(index), cut, 1 / OUTER_ALLOWANCE)
            self.steps.append(own := SplitStep(layout, index, whole, short, space))
            for source in step.sources:
                earlier = self.steps[source.step]
                route = job.light.gauge, earlier.symmetry, own.symmetry
                products = partial(short.dipole, *route), partial(short.transposed_dipole, *route)
                own.dipoles[source.step] = Projection(whole.dipole_factors(*route), earlier.space, space, *products)
        self.initial = State(np.zeros(0), np.zeros(0))
        self.lessons, self.is_taught = 0, False  # so far, and at the energy in hand

    def _allowance(self, index: int) -> float:
        feeds = any(source.step == index for step in self._layout.steps for source in step.sources)
        return FEEDING_ALLOWANCE if feeds and index else OUTER_ALLOWANCE

    def free_solutions(self, index: int, energy: float) -> Iterator[Solution]:
        """For each open shell, what a wave from outside does inside.

        With them in the space, the error of an amplitude is of second order in the residual.
        """
        step, atom = self.steps[index], self._layout.job.atom
        start = step.space.size + (SAMPLED_ROWS + 1) * step.space.width
        shells = self._layout.shell_of_wave[self._layout.rows(index)]
        for n in np.unique(shells):
            if atom.threshold(n) < energy * atom.reduced_mass and start + step.space.width <= step.block.size:
                shares = np.exp(1j * (self.lessons + 1) * np.arange(len(shells)) ** 2) * (shells == n)
                source = step.space.padded(np.concatenate([np.zeros(start), shares @ self._bras[index]]))
                yield self._solver.solve(Equation(step.symmetry, energy, source, _CORRECTION_TOLERANCE))

    def _seeds(self, index: int) -> Array:
        """The ion's shells that are open somewhere in the sweep, or else its lowest, are always among the channels."""
        layout, step = self._layout, self._layout.steps[index]
        highest = layout.energy(step.node, np.array(layout.job.energies)).max()
        waves = layout.waves_of_block(step.symmetry)
        lowest = min((wave.n_core for wave in waves), default=0)
        wanted = [wave for wave in waves if wave.n_core == lowest or layout.thresholds[wave.n_core] < highest]
        return self._short.block(step.symmetry).kets(wanted, self._orbitals).real.T

    def find_initial(self, energy: float, tolerance: float) -> float:
        """By inverse iteration from the short box's state, which the first space must have learnt. Its energy."""
        step = self.steps[0]
        equation = step.at(energy - 1e-7)
        state = State(np.ones(1), np.zeros((len(step.overlap.bands), step.space.channels.shape[1])))
        for _ in range(4):
            state = equation.solve(step.overlap(state))
            state = _scaled(state, state.dot(step.overlap(state)) ** -0.5)
        state = _scaled(state, np.sign(state.inside[0].real))
        weighted, acted_on = step.overlap(state), step.hamiltonian(state)
        energy = state.dot(acted_on).real
        residual = State(*(energy * s - h for s, h in zip(weighted, acted_on, strict=True)))
        inner, outer, _ = self._residuals(state, acted_on, residual)
        if not outer <= OUTER_ALLOWANCE * tolerance:
            raise TooFewChannels(0)
        if not inner <= tolerance:
            raise Stalled
        self.initial = _scaled(state, sqrt(self._layout.job.atom.reduced_mass))
        return energy

    def solve(self, index: int, energy: float, drives: list[Drive], tolerance: float) -> Solved:
        step, iterations, allowed = self.steps[index], 0, self._allowance(index) * tolerance
        if not len(step.space.vectors):
            raise Stalled if self.is_taught else NeedsLesson
        equation, history = step.at(energy), []
        for _ in range(MOST_CORRECTIONS):
            terms = [_scaled(step.dipoles[earlier](state), coefficient) for coefficient, earlier, state, _ in drives]
            source = State._make(sum(parts) for parts in zip(*terms, strict=True))
            x = equation.solve(source)
            weighted, acted_on = step.overlap(x), step.hamiltonian(x)
            residual = State(*(b - energy * s + h for b, s, h in zip(source, weighted, acted_on, strict=True)))
            inner, outer, scale = self._residuals(x, source, residual)
            unexplained = max(inner - ECHO * outer, 0.1 * inner)
            if unexplained <= tolerance and outer <= allowed:
                norm, size = _norm(source), abs(x.dot(weighted))
                solution = Solution(x, _norm(residual) / norm, iterations, "krylov")
                error = _PER_INNER * inner + _PER_OUTER_SQUARED * outer**2
                return Solved(solution, error, norm, size, abs(x.dot(source)) / size)
            if not self.is_taught and self.lessons < FIRST_LESSONS:
                raise NeedsLesson
            history.append(inner)
            is_outside = unexplained <= tolerance or (iterations and inner < outer > allowed)
            if is_outside or (len(history) > 2 and inner > history[-3] / 3):  # no vector cures an echo
                raise TooFewChannels(index) if self.is_taught else NeedsLesson
            if np.isnan(inner):
                break
            iterations += self._correct(step, energy, drives, x, OVERSOLVE * tolerance * scale)
        raise Stalled

    def _residuals(self, x: State, source: State, residual: State) -> tuple[float, float, float]:
        """Inside and outside, each relative to what is there, and the scale of the first.

        Near a pole x dwarfs its source, and a residual counts against x: it then moves the pole in second order.
        """
        share = 0.025 * self._layout.job.atom.charge**2
        near = hypot(np.linalg.norm(source.inside[:INNER_PROBES]), share * np.linalg.norm(x.inside))
        far = hypot(_norm(source), share * np.linalg.norm(x.outside), near)
        probed = residual.outside[:, :OUTER_PROBES]
        outer = max(np.linalg.norm(probed[:SAMPLED_ROWS]) / near, np.linalg.norm(probed) / far)
        return float(np.linalg.norm(residual.inside[:INNER_PROBES]) / near), float(outer), near

    def _correct(self, step: SplitStep, energy: float, drives: list[Drive], x: State, aim: float) -> int:
        """Solve for the residual in the short box, and add that to the space. Returns the iterations.

        The short box mixes in another amount of the free solution. A second correction supplies the difference.
        """
        missed = -step.block.apply(energy, step.space.in_short_box(x))
        for coefficient, index, state, _ in drives:
            earlier, gauge = self.steps[index], self._layout.job.light.gauge
            vector = earlier.space.in_short_box(state)
            missed += coefficient * self._short.dipole(gauge, earlier.symmetry, step.symmetry, vector)
        missed[step.space.size + step.space.reach * step.space.width :] = 0
        tolerance = float(np.clip(aim / np.linalg.norm(missed), _CORRECTION_TOLERANCE, 0.1))
        correction = self._solver.solve(Equation(step.symmetry, energy, missed, tolerance))
        if correction.residual > 0.5:
            raise Stalled
        step.space.add_vector(correction.vector)
        return correction.iterations

    def growth(self, index: int, energy: float, state: State) -> float:
        again = self.steps[index].at(energy).solve(self.steps[index].overlap(state))
        return hypot(*map(np.linalg.norm, again)) / hypot(*map(np.linalg.norm, state))

    def project(self, index: int, state: State) -> Array:
        return self.steps[index].project(state, self._orbitals, self._bras[index])


def _scaled(state: State, factor: complex) -> State:
    return State(factor * state.inside, factor * state.outside)


def _norm(value: State) -> float:
    """Of an operator's value in the whole basis, as its probes tell it."""
    return hypot(np.linalg.norm(value.inside[:INNER_PROBES]), np.linalg.norm(value.outside[:, :OUTER_PROBES]))

"""The driven chain (E_j − H) Ψ_j = D Ψ_(j−1), from the initial state to the channel functions."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.basis.error_formulas import resonance_margin
from hpc_mpi.basis.system import CoreOrbitals, System
from hpc_mpi.job.layout import Layout
from hpc_mpi.job.records import Point
from hpc_mpi.physics.chain import Step, precedes
from hpc_mpi.solvers.allowance import Allowance
from hpc_mpi.solvers.gmres import Equation, Solution, Solver
from hpc_mpi.solvers.reuse import ReducedBasis

# A solution that joins the reduced basis is solved further than asked, so that its neighbours need no solve.
# In a short sweep they need one anyway.
OVERSOLVE = 0.03
FEWEST_POINTS_TO_OVERSOLVE = 50


@dataclass
class _InProgress:
    point: Point
    vectors: dict[int, Array]
    methods: set[str] = field(default_factory=set)


class DrivenChain:
    def __init__(
        self,
        layout: Layout,
        system: System,
        solver: Solver,
        initial: Array,
        orbitals: CoreOrbitals,
        allowance: Allowance,
    ) -> None:
        self._layout, self._system, self._solver = layout, system, solver
        self._orbitals, self._job = orbitals, layout.job
        self._initial = initial * np.sqrt(layout.job.atom.reduced_mass)  # a wave's speed is μk, and B² is its flux
        self._capacity = allowance.kept_solutions
        self._aim = OVERSOLVE if allowance.expected_points >= FEWEST_POINTS_TO_OVERSOLVE else Equation.aim
        self._driving = {source.step for step in layout.steps for source in step.sources}
        self._reduced: dict[int, ReducedBasis] = {}

    def solve(self, photon_energies: list[float]) -> Iterator[Point]:
        """Each step is done for all the energies before the next, so that they can share a factorization."""
        batch = [_InProgress(self._layout.blank_point(omega), {0: self._initial}) for omega in photon_energies]
        for index, step in enumerate(self._layout.steps[1:], start=1):
            for work in batch:
                started = time.perf_counter()
                self._advance(work, index, step)
                work.point.record["seconds"] += time.perf_counter() - started
                if step is self._layout.steps[-1]:
                    work.point.record["solver"] = "+".join(sorted(work.methods)) or "none"
                    yield work.point

    def _advance(self, work: _InProgress, index: int, step: Step) -> None:
        record, atom, light = work.point.record, self._job.atom, self._job.light
        omega, rows = float(record["photon_energy"]), self._layout.rows(index)
        if not self._is_needed(step, omega):
            return
        if any(source.step not in work.vectors for source in step.sources):
            work.point.functions[rows] = np.nan
            return

        # On the energy shell p = iωr, so both gauges give the amplitude of the velocity form.
        factors = -1j * np.ones(len(light.colours)) if light.gauge == "velocity" else 1j * light.photon_energies(omega)
        source = atom.coupling(light.gauge) * sum(
            s.coefficient
            * factors[s.colour]
            * self._system.dipole(light.gauge, self._layout.steps[s.step].symmetry, step.symmetry, work.vectors[s.step])
            for s in step.sources
        )
        energy = float(self._layout.energy(step.node, omega)) / atom.reduced_mass
        equation = Equation(step.symmetry, energy, np.asarray(source), self._job.solver.tolerance)
        solution = self._solve_with_reuse(index, equation)
        work.methods.add(solution.method)
        record["iterations"] += solution.iterations
        record["step_residual"][index] = solution.residual
        record["step_source"][index] = np.linalg.norm(equation.source)
        resonant = False
        if atom.electrons == 2 or index in self._driving or self._is_bound(index, equation):
            record["step_size"][index], record["step_detuning"][index], resonant = self._nearness(
                index, equation, solution
            )
        record["resonant"][index] = resonant
        if solution.residual <= equation.tolerance:
            work.vectors[index] = solution.vector
            block = self._system.block(step.symmetry)
            work.point.functions[rows] = block.project(solution.vector, self._layout.waves[rows], self._orbitals)
            return
        work.point.functions[rows] = np.nan
        if not resonant:  # on a pole there is no solution to find, and no use in trying again
            record["failed"] = True
            record["message"] = f"L = {step.symmetry.L} after {sum(step.node)} photons: {solution.trouble}"

    def _is_needed(self, step: Step, omega: float) -> bool:
        """Whether the step leads to a process that has the energy to ionize."""
        return any(
            self._layout.energy(process.node, omega) > self._job.atom.first_threshold
            for process in self._job.light.processes
            if step.node == process.node or precedes(step.node, process.node)
        )

    def _solve_with_reuse(self, index: int, equation: Equation) -> Solution:
        if not self._capacity:
            return self._solver.solve(equation)
        if index not in self._reduced:
            self._reduced[index] = ReducedBasis(self._system.block(equation.symmetry), self._capacity)
        reduced = self._reduced[index]
        guess = reduced.guess(equation.energy.real, equation.source)
        solution = self._solver.solve(replace(equation, guess=guess, aim=self._aim))
        if solution.iterations and not solution.trouble:
            reduced.add(solution.vector)
        return solution

    def _is_bound(self, index: int, equation: Equation) -> bool:
        """Whether every channel of the step is closed."""
        atom, shells = self._job.atom, self._layout.shell_of_wave[self._layout.rows(index)]
        return equation.energy.real * atom.reduced_mass <= atom.threshold(min(map(int, shells), default=2))

    def _nearness(self, index: int, equation: Equation, solution: Solution) -> tuple[float, float, bool]:
        """|⟨x|x⟩|, the detuning |E − ⟨H⟩|, and whether a bound state lies within the margin of this energy."""
        margin, bound = resonance_margin(self._job.atom, self._job.basis), self._is_bound(index, equation)
        if solution.trouble and bound:  # right on a pole the matrix is singular, so look from beside it
            equation = replace(equation, energy=equation.energy + margin / 8, tolerance=1e-4)
            solution = self._solver.solve(equation)
        x = solution.vector
        weighted = self._system.block(equation.symmetry).overlap(x)
        size = abs(complex(x @ weighted))
        detuning = abs(complex(x @ equation.source)) / size if size else np.inf
        if not bound or detuning > 2 * margin:
            return size, detuning, False
        # The detuning also vanishes between two poles. A step of inverse iteration tells the cases apart.
        again = self._solver.solve(Equation(equation.symmetry, equation.energy, weighted, 1e-2))
        return size, detuning, bool(np.linalg.norm(x) < margin * np.linalg.norm(again.vector))

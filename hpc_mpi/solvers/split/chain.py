"""A sweep in split spaces: the short box teaches them what they lack, and the whole basis is the last resort."""

import time
from collections.abc import Callable
from dataclasses import replace
from math import sqrt

import numpy as np

from hpc_mpi.basis.short_box import short_box
from hpc_mpi.basis.splines import Splines
from hpc_mpi.basis.two_electron import TwoElectrons
from hpc_mpi.job.layout import Layout
from hpc_mpi.job.records import Point
from hpc_mpi.solvers.allowance import Allowance
from hpc_mpi.solvers.driven import DrivenChain
from hpc_mpi.solvers.eigenstates import initial_state
from hpc_mpi.solvers.krylov import KrylovSolver
from hpc_mpi.solvers.orbitals import core_orbitals
from hpc_mpi.solvers.split.steps import OVERSOLVE, NeedsLesson, SplitSteps, Stalled, TooFewChannels
from hpc_mpi.solvers.steps import WholeSteps

MOST_LESSONS = 16  # at one energy
LOWEST_CUT = 1e-10


class SplitChain:
    """Making one finds the initial state, and raises Stalled or InputError if the short box cannot give it."""

    def __init__(self, layout: Layout, allowance: Allowance, heartbeat: Callable[[], None]) -> None:
        job = layout.job
        self._layout, self._allowance, self._tolerance = layout, allowance, allowance.tolerance
        self._whole = TwoElectrons(job.atom, Splines(job.basis))
        self._short = TwoElectrons(job.atom, Splines(short_box(job.atom, job.basis)))
        self._solver = KrylovSolver(self._short, heartbeat, None, allowance.spare_bytes, checked=False)
        self._orbitals = core_orbitals(self._short.splines, job.atom, layout.shells)
        self._state = initial_state(
            self._short, self._solver, self._orbitals, OVERSOLVE * self._tolerance / 10, heartbeat
        )
        self.initial_energy = job.atom.reduced_mass * self._start_afresh()
        self.aim(replace(layout, initial_energy=self.initial_energy))

    def aim(self, layout: Layout) -> None:
        """Count the energies from this layout's initial one."""
        job = layout.job
        self._layout, self._chain = layout, DrivenChain(layout, self._steps, self._tolerance)
        short = replace(layout, job=replace(job, basis=self._short.splines.basis))
        initial = self._state.vector * sqrt(job.atom.reduced_mass)
        steps = WholeSteps(
            short,
            self._short,
            self._solver,
            initial,
            self._orbitals,
            Allowance(),
        )
        self._teacher = DrivenChain(short, steps, OVERSOLVE * self._tolerance)

    def _start_afresh(self) -> float:
        self._steps = SplitSteps(self._layout, self._whole, self._short, self._solver, self._orbitals, self._tolerance)
        space = self._steps.steps[0].space
        space.add_vector(self._state.vector)
        space.add_samples(self._state.vector)
        while True:
            space.choose_channels()
            try:
                return self._steps.find_initial(self._state.energy.real, self._tolerance / 10)
            except TooFewChannels:
                self._lower_cut(0)

    def solve(self, omega: float) -> Point | None:
        """None if only the whole basis will do."""
        if sum(step.space.tests.nbytes for step in self._steps.steps) > self._allowance.learnt_bytes:
            self._start_afresh()  # what served the energies behind is of little use ahead
            self.aim(self._layout)
        started, iterations, self._steps.is_taught = time.perf_counter(), 0, False
        cuts = [step.space.cut for step in self._steps.steps[1:]]
        try:
            for _ in range(MOST_LESSONS):
                try:
                    [point] = self._chain.solve([omega])
                except NeedsLesson:
                    iterations, self._steps.is_taught = self._teach(omega), True
                    continue
                except TooFewChannels as lack:
                    self._lower_cut(*lack.args)
                    continue
                point.record["iterations"] += iterations
                point.record["seconds"] = time.perf_counter() - started
                return point
        except (Stalled, np.linalg.LinAlgError):
            pass
        for step, cut in zip(
            self._steps.steps[1:], cuts, strict=True
        ):  # they did not help, and would slow all that follows
            step.space.cut = cut
            step.space.choose_channels()
        return None

    def _teach(self, omega: float) -> int:
        states, iterations = self._teacher.states(omega)
        self._steps.lessons += 1
        for index in states.keys() - {0}:
            space = self._steps.steps[index].space
            space.add_vector(states[index])
            space.add_samples(states[index])
            energy = self._layout.energy(self._layout.steps[index].node, omega) / self._layout.job.atom.reduced_mass
            for free in self._steps.free_solutions(index, float(energy)):
                space.add_vector(free.vector)
                iterations += free.iterations
            space.choose_channels()
        return iterations

    def _lower_cut(self, index: int) -> None:
        """Until the step has one more channel."""
        space = self._steps.steps[index].space
        before = space.channels.shape
        while space.channels.shape == before:
            if space.cut < LOWEST_CUT:
                raise Stalled
            space.cut /= 1.5
            space.choose_channels()

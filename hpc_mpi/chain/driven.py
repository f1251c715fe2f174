"""The driven chain (E_j − H) Ψ_j = D Ψ_(j−1), from the initial state to what is extracted of each step."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Protocol

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.chain.extraction import Extractor, StepState
from hpc_mpi.chain.gauge_term import GaugeTerms
from hpc_mpi.chain.layout import Layout
from hpc_mpi.chain.paths import precedes
from hpc_mpi.chain.steps import Drive, Solved, Steps
from hpc_mpi.job.records import Point

SECONDS_UNSAVED = 20.0


class UnfinishedWork(Protocol):
    """It keeps arrays by photon energy, beyond the end of the process."""

    def save(self, energy: float, arrays: dict[str, Array]) -> None: ...

    def load(self, energy: float) -> dict[str, Array]: ...

    def drop(self, energy: float) -> None: ...


@dataclass
class _InProgress:
    point: Point
    energies: list[float]
    is_needed: list[bool]
    states: dict[int, Any]
    methods: set[str] = field(default_factory=set)
    done: int = 0  # steps
    is_given_up: bool = False

    def as_arrays(self) -> dict[str, Array]:
        states = {str(index): state for index, state in self.states.items() if index}
        return self.point._asdict() | {"done": np.array(self.done)} | states

    def resume(self, arrays: dict[str, Array]) -> None:
        if arrays and not arrays["record"]["failed"]:
            self.point, self.done = Point(arrays["record"], arrays["functions"]), int(arrays["done"])
            self.states |= {int(name): state for name, state in arrays.items() if name.isdigit()}


class ReducedChain(Protocol):
    """A system's faster way through the chain, in a part of the basis."""

    initial_energy: float

    def count_from(self, layout: Layout) -> None:
        """Count the energies from this layout's initial one."""

    def solve(self, omega: float) -> Point | None:
        """None if only the whole basis will do."""


class DrivenChain:
    def __init__(
        self,
        layout: Layout,
        steps: Steps,
        extractor: Extractor,
        tolerance: float,
        margin: float,
        gauge_terms: GaugeTerms | None = None,
    ) -> None:
        """A step within `margin` of a bound state is resonant."""
        self._extractor, self._gauge_terms = extractor, gauge_terms or {}
        self._layout, self._steps, self._job, self._tolerance = layout, steps, layout.job, tolerance
        atom, nodes = layout.job.atom, [step.node for step in layout.steps]
        self._margin, self._nodes = margin, np.array(nodes, float)
        finals = [process.node for process in layout.job.light.processes]
        self._final_steps = [nodes.index(final) for final in finals]
        self._leads_to = np.array([[node == final or precedes(node, final) for final in finals] for node in nodes])
        unstored = atom.ion.shells(2)[-1]  # a block with no wave of the first shell starts at the second
        lowest = (
            min(map(int, layout.shell_of_wave[layout.rows(index)]), default=unstored) for index in range(len(nodes))
        )
        self._lowest_thresholds = [atom.ion.threshold(shell) / atom.reduced_mass for shell in lowest]

    def solve(self, photon_energies: list[float], unfinished: UnfinishedWork | None = None) -> Iterator[Point]:
        """Each step is done for all the energies before the next, so that they can share a factorization.

        A point that the space cannot give is left out.
        No point is then finished before the last step, so `unfinished` gets the earlier ones from time to time.
        """
        batch, last = {omega: self._begin(omega) for omega in photon_energies}, len(self._layout.steps) - 1
        unsaved, saved_at = set[float](), time.monotonic()
        for omega, work in batch.items():
            work.resume(unfinished.load(omega) if unfinished else {})
        for index, (omega, work) in product(range(1, last + 1), batch.items()):
            if unfinished and time.monotonic() > saved_at + SECONDS_UNSAVED:
                for each in unsaved:
                    unfinished.save(each, batch[each].as_arrays())
                unsaved, saved_at = set(), time.monotonic()
            if work.done >= index or work.is_given_up:
                continue
            started = time.perf_counter()
            if work.is_needed[index]:
                self._advance(work, index)
                self._extract(work, index)
            work.point.record["seconds"] += time.perf_counter() - started
            work.done = index
            unsaved.add(omega)
            if index == last and not work.is_given_up:
                work.point.record["solver"] = "+".join(sorted(work.methods)) or "none"
                yield work.point
                unsaved.remove(omega)
                if unfinished:
                    unfinished.drop(omega)

    def states(self, omega: float) -> tuple[dict[int, Any], int]:
        """Those of the steps that are needed and could be solved, and the iterations that this took."""
        work = self._begin(omega)
        for index in range(1, len(self._layout.steps)):
            if work.is_needed[index]:
                self._advance(work, index)
        return work.states, int(work.point.record["iterations"])

    def _begin(self, omega: float) -> _InProgress:
        """A step is needed if it leads to a process that has the energy to ionize."""
        atom = self._job.atom
        energies = self._layout.initial_energy + self._nodes @ self._job.light.photon_energies(omega)
        is_needed = self._leads_to @ (energies[self._final_steps] > atom.first_threshold)
        point = self._extractor.blank(omega)
        return _InProgress(point, list(energies / atom.reduced_mass), list(is_needed), {0: self._steps.initial})

    def _extract(self, work: _InProgress, index: int) -> None:
        if not work.is_given_up:
            state = StepState(index, self._steps, work.states[index]) if index in work.states else None
            self._extractor.take(work.point, index, state)

    def _advance(self, work: _InProgress, index: int) -> None:
        record, atom, light, step = work.point.record, self._job.atom, self._job.light, self._layout.steps[index]
        energy = work.energies[index]
        if any(source.step not in work.states for source in step.sources):
            return

        # On the energy shell p = iωr, so both gauges give the amplitude of the velocity form.
        omegas = light.photon_energies(float(record["photon_energy"]))
        factors = atom.coupling(light.gauge) * (1j * omegas if light.gauge == "length" else np.full(len(omegas), -1j))
        drives = [Drive(s.coefficient * factors[s.colour], s.step, work.states[s.step]) for s in step.sources]
        added = self._gauge_terms.get(index, {})
        if added.keys() - work.states.keys():
            return
        drives += [Drive(1, earlier, work.states[earlier], matrix) for earlier, matrix in added.items()]
        solved = self._steps.solve(index, energy, drives, self._tolerance)
        if solved is None:
            work.is_given_up = True
            return
        solution, resonant = solved.solution, self._is_resonant(index, energy, drives, solved)
        work.methods.add(solution.method)
        record["iterations"] += solution.iterations
        record["step_residual"][index], record["step_error"][index] = solution.residual, solved.error
        record["step_source"][index], record["resonant"][index] = solved.source_norm, resonant
        record["step_size"][index], record["step_detuning"][index] = solved.size, solved.detuning
        if not solution.trouble:
            work.states[index] = solution.vector
        elif not resonant:  # on a pole there is no solution to find, and no use in trying again
            record["failed"] = True
            record["message"] = f"L = {step.symmetry.L} after {sum(step.node)} photons: {solution.trouble}"

    def _is_resonant(self, index: int, energy: float, drives: list[Drive], solved: Solved) -> bool:
        """Whether a bound state lies within the margin of this energy."""
        if energy > self._lowest_thresholds[index]:
            return False
        if solved.solution.trouble:  # right on a pole the matrix is singular, so look from beside it
            energy += self._margin / 8
            solved = self._steps.solve(index, energy, drives, 1e-4) or solved
        # The detuning also vanishes between two poles. A step of inverse iteration tells the cases apart.
        is_near = solved.detuning <= 2 * self._margin
        return is_near and self._margin * self._steps.growth(index, energy, solved.solution.vector) > 1

"""One central energy of a pulse, at every delay: its spectra in the job's basis, and again in the twin."""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.records import Point
from hpc_mpi.kinds.point_solver import RecordSolver
from hpc_mpi.kinds.pulse.errors import enter_population_error, enter_process
from hpc_mpi.kinds.pulse.records import RecordAxes
from hpc_mpi.kinds.pulse.shots import enter_shots
from hpc_mpi.kinds.pulse.spectra import Spectra
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.scratch import Scratch


class SpectraSolver(RecordSolver):
    is_averaged = True

    def prepare(self) -> dict[str, Any]:
        shells = self.header.facts["shells"]
        self._own = Spectra(self.own, shells)
        self._twin = Spectra(self.in_twin, shells) if self.twin.weight else self._own
        return {"initial_energy": self._own.layout.initial_energy}

    @property
    def _iterations(self) -> int:
        return sum(space.iterations for space in self._own.chain.spaces)


class PulseSolver(SpectraSolver):
    def fill(self, record: Array, omega: float) -> None:
        for each in (self._own, self._twin):
            each.make_room()
        axes, scratch = RecordAxes(self._own.layout), self._scratch
        by_delay, kept = [name for name, *_ in axes.fields], scratch.parts(omega) if scratch else {}
        with scratch.keeping_parts(omega) if scratch else nullcontext(lambda *_: None) as keep:
            for index in range(len(axes.delays)):
                if (part := kept.get(index)) is None:
                    before = self._iterations
                    self._at_delay(record, omega, index)
                    part = {name: record[name][index] for name in by_delay}
                    part |= {"residual": record["step_residual"], "iterations": np.array(self._iterations - before)}
                    keep(index, part)
                for name in by_delay:
                    record[name][index] = part[name]
                record["step_residual"] = np.maximum(record["step_residual"], part["residual"])
                record["iterations"] += part["iterations"]

    def solve(self, header: Header, energies: list[float]) -> Iterator[Point]:
        for point in super().solve(header, energies):
            yield point
            if self._scratch:  # only now has the point been stored
                self._scratch.drop_parts(float(point.record["photon_energy"]))

    @property
    def _scratch(self) -> Scratch | None:
        """A scan keeps each delay as it ends."""
        return self.resources.scratch if len(self.header.job.pulses[-1].delays) > 1 else None

    def _at_delay(self, record: Array, omega: float, index: int) -> None:
        own, twin, axes = self._own, self._twin, RecordAxes(self._own.layout)
        self.resources.heartbeat()
        own.chain.residual = 0.0
        if axes.shots:
            return enter_shots(own, twin, self.twin.weight, record, omega, index, self.resources.heartbeat)
        evolutions = own.evolutions(omega, axes.delays[index], with_check=True)
        in_twin = evolutions if twin is own else twin.evolutions(omega, axes.delays[index], with_check=False)
        for place, (_, node) in enumerate(own.layout.job.light.processes):
            lines = [
                (shell, line, line if twin is own else twin.line(omega, in_twin, node, shell))
                for shell in own.layout.thresholds
                if (line := own.line(omega, evolutions, node, shell))
            ]
            record["step_residual"] = np.maximum(record["step_residual"], own.chain.residual)
            if lines:
                enter_process(axes, record, (index, place), lines, self.twin.weight)
        for place, node in enumerate(axes.passed_nodes):
            found, on_coarse_grid = (own.chain.excitation(each, node) for each in evolutions)
            checks = on_coarse_grid[0], twin.chain.excitation(in_twin[0], node)[0]
            record["excitation"][index, place] = found
            enter_population_error(axes, record, (index, place), *checks, self.twin.weight)

"""One point of an ionization sweep: the driven chain and its fit, then the same in the twin basis."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from hpc_mpi.errors import InputError
from hpc_mpi.extraction.twin import TwinComparison
from hpc_mpi.job.layout import Layout
from hpc_mpi.job.records import Point
from hpc_mpi.kinds.ionization_fits import FitRequest, Fits
from hpc_mpi.planning.cost import allowance
from hpc_mpi.planning.twin import twin_of
from hpc_mpi.solvers.engine import Engine
from hpc_mpi.storage.header import Header
from hpc_mpi.sweep.kind import Resources
from hpc_mpi.sweep.world import mpi


class Amplitudes:
    """The fitted points of one basis."""

    def __init__(self, layout: Layout, resources: Resources, in_twin: bool = False) -> None:
        self.layout, self._in_twin, job, method = layout, in_twin, layout.job, resources.method
        self.fit, self._scratch = resources.fit or Fits(layout), resources.scratch if method == "mumps" else None
        self.engine = Engine(
            job, resources.group, method, allowance(job, method, resources.memory), resources.heartbeat
        )

    def prepare(self) -> float:
        self.aim(self.engine.prepare(self.layout))
        return self.layout.initial_energy

    def aim(self, initial_energy: float) -> None:
        self.layout = replace(self.layout, initial_energy=initial_energy)
        self.engine.aim(self.layout)

    def solve(self, energies: list[float]) -> Iterator[Point]:
        for point in self.engine.solve(energies, self._scratch):
            started = time.perf_counter()
            point.record[...] = self.fit(FitRequest(self._in_twin, self.layout.initial_energy, point))
            point.record["seconds"] += time.perf_counter() - started
            yield point


class IonizationSolver:
    def __init__(self, layout: Layout, resources: Resources, with_twin: bool = True) -> None:
        self._own, self._resources = Amplitudes(layout, resources), resources
        self._planned = twin_of(layout.job) if with_twin else None
        self._twin: Amplitudes | None = None
        self._comparison: TwinComparison | None = None

    def prepare(self) -> dict[str, Any]:
        energy, layout = self._own.prepare(), self._own.layout
        if planned := self._planned:
            alone = self._resources._replace(group=mpi().COMM_SELF, method="krylov", fit=self._own.fit)
            twin = Amplitudes(replace(layout, job=planned.job), alone, in_twin=True)
            self._comparison = TwinComparison(layout, twin.layout, planned.weight)
            with suppress(InputError):  # it cannot hold the state. Then no point is confirmed, and all are flagged
                twin.prepare()
                self._twin = twin
        return {"initial_energy": energy}

    def solve(self, header: Header, energies: list[float]) -> Iterator[Point]:
        if header.facts["initial_energy"] != self._own.layout.initial_energy:
            self._own.aim(header.facts["initial_energy"])
        for point in self._own.solve(energies):
            if self._comparison and not (header.job.solver.reuse and self._comparison.interpolate(point.record)):
                twins = self._twin.solve([float(point.record["photon_energy"])]) if self._twin else ()
                self._comparison.enter(point.record, next((twin.record for twin in twins), None))
            yield point

    def serve(self) -> None:
        self._own.engine.mumps.serve()

    def release(self) -> None:
        for each in filter(None, (self._own, self._twin)):
            each.engine.mumps.close()

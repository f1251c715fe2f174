"""The fits of a sweep and of its twin, as requests that a group or rank 0 may answer."""

from dataclasses import replace
from typing import NamedTuple

from hpc_mpi.arrays import Array
from hpc_mpi.chain.layout import Layout
from hpc_mpi.job.records import Point
from hpc_mpi.kinds.ionization.extraction.fit import Fitter
from hpc_mpi.systems.system import system_of


class FitRequest(NamedTuple):
    in_twin: bool
    initial_energy: float
    point: Point


class Fits:
    def __init__(self, layout: Layout) -> None:
        self._layout, self._fitters = layout, dict[tuple[bool, float], Fitter]()

    def __call__(self, request: FitRequest) -> Array:
        """The point's record, filled in."""
        if (key := (request.in_twin, request.initial_energy)) not in self._fitters:
            twin = system_of(self._layout.job.atom).twin(self._layout.job) if request.in_twin else None
            job = self._layout.job if twin is None else twin.job
            self._fitters[key] = Fitter(replace(self._layout, job=job, initial_energy=request.initial_energy))
        self._fitters[key].fit(request.point)
        return request.point.record

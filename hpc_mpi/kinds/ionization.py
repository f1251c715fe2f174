"""Ionization in lowest order by steady light: amplitudes, cross sections and angular distributions."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hpc_mpi.analysis.reports import closing_lines
from hpc_mpi.analysis.variables import result_groups
from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.adaptive import wanted_energies
from hpc_mpi.extraction.fit import Fitter
from hpc_mpi.job.layout import Layout, shells_to_store
from hpc_mpi.job.model import Job
from hpc_mpi.job.records import Point
from hpc_mpi.kinds.ionization_fits import Fits
from hpc_mpi.planning.cautions import cautions
from hpc_mpi.planning.cost import predict
from hpc_mpi.storage.datasets import Group
from hpc_mpi.storage.header import Header
from hpc_mpi.sweep.kind import PointSolver, Resources

if TYPE_CHECKING:
    from hpc_mpi.result import Result
    from hpc_mpi.storage.saved import SavedSweep


def layout_of(header: Header) -> Layout:
    return Layout(header.job, **header.facts)


class Ionization:
    in_order = False
    cost = staticmethod(predict)
    cautions = staticmethod(cautions)

    def header(self, job: Job, stored: Header | None = None) -> Header:
        if stored is None:
            facts = {"shells": shells_to_store(job), "initial_energy": job.atom.rough_energy}
            layout = Layout(job, shells_to_store(job), job.atom.rough_energy)
            return Header(job, facts, layout.record_type, layout.functions_shape)
        shells = stored.facts["shells"]
        if "n_max" in job.chosen:
            job = replace(job, extraction=replace(job.extraction, n_max=max(5, shells)))
        if job.atom.electrons == 2 and min(job.extraction.n_max, shells_to_store(job)) > shells:
            raise InputError(
                f"extraction.n_max = {job.extraction.n_max}, but the stored channel functions stop at n = "
                f"{shells}. Lower it, or run the job with that n_max to another file."
            )
        return replace(stored, job=job)

    def solver(self, header: Header, resources: Resources) -> PointSolver:
        from hpc_mpi.kinds.ionization_solver import IonizationSolver  # it starts PETSc, and reading a result does not

        return IonizationSolver(layout_of(header), resources)

    def fitter(self, header: Header) -> Fits:
        return Fits(layout_of(header))

    def stale(self, header: Header, records: Array) -> Array:
        return np.asarray(records["fit_key"] != layout_of(header).fit_key)

    def refresher(self, header: Header) -> Callable[[Point], None]:
        return Fitter(layout_of(header)).fit

    def wanted_energies(self, header: Header, records: Array) -> list[float]:
        return wanted_energies(layout_of(header), records)

    def groups(self, header: Header, records: Array) -> dict[str, Group]:
        return result_groups(layout_of(header), records)

    def summary(self, header: Header, records: Array) -> list[str]:
        return closing_lines(layout_of(header), records)

    def result(self, saved: "SavedSweep") -> "Result":
        from hpc_mpi.analysis.radial import strongest_functions
        from hpc_mpi.analysis.tabulated import tabulated
        from hpc_mpi.result import Result

        sweep = tabulated(layout_of(saved.header), saved)
        return Result(sweep, radial=strongest_functions(sweep))

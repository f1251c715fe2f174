"""Dressed atoms: the response to weak light, and Floquet states in light of any strength."""

from dataclasses import replace

from hpc_mpi.dressed.records import RESPONSE, floquet_record
from hpc_mpi.job.model import Job
from hpc_mpi.kinds.scan import NO_FUNCTIONS, ScanKind
from hpc_mpi.planning.cautions import cautions
from hpc_mpi.planning.cost import Cost, learnt_cost
from hpc_mpi.planning.floquet_cost import floquet_cost
from hpc_mpi.scans.floquet import FloquetResult
from hpc_mpi.scans.response import ResponseResult
from hpc_mpi.storage.header import Header
from hpc_mpi.sweep.kind import PointSolver, Resources


class _Dressed(ScanKind):
    cautions = staticmethod(cautions)

    def header(self, job: Job, stored: Header | None = None) -> Header:
        record = RESPONSE if job.kind == "response" else floquet_record(len(job.intensities))
        return (
            Header(job, {"initial_energy": job.atom.rough_energy}, record, NO_FUNCTIONS)
            if stored is None
            else replace(stored, job=job)
        )


class Responses(_Dressed):
    scan, in_order = ResponseResult, False

    def cost(self, job: Job, solver: str) -> Cost:
        one, states = learnt_cost(job, solver, 0, 1), 2 if job.final_state else 1
        return replace(one, setup_seconds=states * one.setup_seconds, point_seconds=states * one.point_seconds)

    def solver(self, header: Header, resources: Resources) -> PointSolver:
        from hpc_mpi.kinds.response_solver import ResponseSolver  # it starts PETSc

        return ResponseSolver(header, resources)


class Floquet(_Dressed):
    scan = FloquetResult
    cost = staticmethod(floquet_cost)

    def solver(self, header: Header, resources: Resources) -> PointSolver:
        from hpc_mpi.kinds.floquet_solver import FloquetSolver  # it starts PETSc

        return FloquetSolver(header, resources)

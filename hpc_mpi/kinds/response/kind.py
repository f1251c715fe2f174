"""The response to weak light as a kind of run."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, ClassVar

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import Basis
from hpc_mpi.job.job import Experiment, Job
from hpc_mpi.jobfile.light_table import read_intensities, read_one_colour
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.kinds.degenerate_level import mixed_level
from hpc_mpi.kinds.point_solver import PointSolver, Resources
from hpc_mpi.kinds.response.records import FIELD_VERSIONS, RESPONSE_FIELDS
from hpc_mpi.kinds.response.result import ResponseResult
from hpc_mpi.kinds.table_kind import TableKind
from hpc_mpi.planning.cost import Cost
from hpc_mpi.planning.defaults import FEWEST_SHELLS
from hpc_mpi.results.describe import describe_intensities
from hpc_mpi.storage.header import Header
from hpc_mpi.systems.atom_table import read_final_state
from hpc_mpi.systems.system import system_of


class Responses(TableKind):
    tag, gauge, result_type, in_order = "response", "length", ResponseResult, False
    keys: ClassVar[Mapping[str, tuple[str, ...]]] = {"light": ("final_state", "intensity")}
    may_be_static, field_versions = True, FIELD_VERSIONS
    on_mixing = "Its α is the diagonal element. The shifts that the atom shows are those of the eigenstates."

    @classmethod
    def read(cls, table: Section, scheme: str, atom: Atom, energies: tuple[float, ...], folder: Path) -> Experiment:
        light, intensities = read_one_colour(table, scheme, cls.gauge), read_intensities(table)
        if light.gauge != cls.gauge:
            raise table.refusal("gauge", "a response is defined and computed in the length form: remove the key")
        if len(intensities) > 1:
            raise table.refusal("intensity", "a light shift is proportional to the intensity: give one")
        final = read_final_state(table, atom) if "final_state" in table else None
        return Experiment(cls(), atom, light, energies, final_state=final, intensities=intensities)

    def identity(self, job: Job) -> list[Any]:
        return [asdict(job.final_state)] if job.final_state else []

    def settings(self, job: Job) -> dict[str, Any]:
        return {"light.final_state": job.final_state and job.final_state.state}

    def describe_light(self, job: Job) -> str:
        final = f", to {job.final_state.state}" if job.final_state else ""
        return super().describe_light(job) + final + describe_intensities(job.intensities)

    def default_basis(self, asked: Experiment, n_max: int, given: dict[str, Any]) -> Basis:
        """One that serves both states."""
        states = filter(None, (asked.atom, asked.final_state))
        bases = [system_of(each).default_basis(asked.light, asked.energies, FEWEST_SHELLS, given) for each in states]
        largest = {name: max(getattr(each, name) for each in bases) for name in ("l_max", "r0", "r_max")}
        radii = [each.core_radius for each in bases]
        core_radius = max(filter(None, radii)) if all(radii) else None
        both = bases[0].resized(min(each.spacing for each in bases), core_radius=core_radius, **largest)
        return replace(both, splines=given.get("splines", both.splines))

    def cost(self, job: Job, solver: str) -> Cost:
        one, named = super().cost(job, solver), filter(None, (job.atom, job.final_state))
        states = sum(len(mixed_level(each, job.light.polarization)) for each in named)
        return replace(one, setup_seconds=states * one.setup_seconds, point_seconds=states * one.point_seconds)

    def record_fields(self, job: Job, facts: dict[str, Any]) -> list[tuple[Any, ...]]:
        return RESPONSE_FIELDS

    def solver(self, header: Header, resources: Resources) -> PointSolver:
        from hpc_mpi.kinds.response.solver import ResponseSolver  # SciPy's root finders are slow to import

        return ResponseSolver(header, resources)

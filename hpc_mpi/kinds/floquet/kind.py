"""Floquet states as a kind of run. Each point has every intensity."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.settings import Basis
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Experiment, Job
from hpc_mpi.jobfile.light_table import read_intensities, read_one_colour
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.kinds.all_orders import AllOrders
from hpc_mpi.kinds.floquet.basis import floquet_basis
from hpc_mpi.kinds.floquet.cost import floquet_cost
from hpc_mpi.kinds.floquet.limits import check_light
from hpc_mpi.kinds.floquet.result import FLOQUET_ERROR_PARTS, FloquetResult
from hpc_mpi.kinds.floquet.solver import FloquetSolver
from hpc_mpi.kinds.floquet.state import method_for
from hpc_mpi.kinds.point_solver import PointSolver, Resources
from hpc_mpi.planning.cost import Cost
from hpc_mpi.results.describe import describe_intensities
from hpc_mpi.storage.header import Header

_ADDED_SHARES = "weight_error", "level_weight", "in_full_shells"


class Floquet(AllOrders):
    tag, result_type = "floquet", FloquetResult
    keys: ClassVar[Mapping[str, tuple[str, ...]]] = {"light": ("intensity",)}
    field_versions = dict.fromkeys(_ADDED_SHARES, 3)
    on_mixing = (
        "The rate and the shift are those of the mixture that holds most of it, and the weight says how much. "
        "So they differ from those of lowest order, however weak the light is."
    )

    @classmethod
    def misplaced(cls, table: Section, key: str, scheme: str) -> InputError:
        cure = 'a cross section has none. Move it under [light.pulse], or write scheme = "floquet" and no photons'
        return table.refusal(key, cure)

    @classmethod
    def read(cls, table: Section, scheme: str, atom: Atom, energies: tuple[float, ...], folder: Path) -> Experiment:
        if "photons" in table:
            raise table.refusal("photons", "a Floquet state has all numbers of photons at once: remove the key")
        light = read_one_colour(table, scheme, "length" if atom.depends_on_l else cls.gauge)
        if np.abs(list(light.colours[0].spherical_components().values())).max() < 1 - 1e-12:
            cure = 'a Floquet state needs "linear" light along z, or "circular" light around it'
            raise table.refusal("polarization", cure)
        table.require("intensity", '"1e12 W/cm2"')
        if light.gauge == "velocity" and atom.depends_on_l:
            raise table.refusal("gauge", "this potential depends on l, so its Floquet states need the length form")
        check_light(atom, energies[0], (intensities := read_intensities(table))[-1])
        return Experiment(cls(), atom, light, energies, intensities=intensities)

    def identity(self, job: Job) -> list[Any]:
        return [{"at": job.intensities}]

    def settings(self, job: Job) -> dict[str, Any]:
        return {"light.intensity": [f"{each:.9g}" for each in job.intensities]}

    def inherited(self, job: Job, stored: Job) -> Job:
        return replace(job, intensities=stored.intensities)

    def describe_light(self, job: Job) -> str:
        return super().describe_light(job) + describe_intensities(job.intensities)

    def describe_work(self, job: Job) -> str:
        most = method_for(job.atom).first_truncation(job.energies[0], job.intensities[-1]).grown()
        blocks = f"Photon blocks: about {most.photon_blocks} at the lowest energy, with L up to {most.highest_L}"
        return f"{super().describe_work(job)}\n{blocks}"

    def default_basis(self, asked: Experiment, n_max: int, given: dict[str, Any]) -> Basis:
        return floquet_basis(asked, given)

    def cost(self, job: Job, solver: str) -> Cost:
        return floquet_cost(job, solver)

    def record_fields(self, job: Job, facts: dict[str, Any]) -> list[tuple[Any, ...]]:
        count = len(job.intensities)
        return [
            ("shift", "<c16", (count,)),  # of the quasi-energy, with −Γ/2
            ("shift_error", "<c16", (count, len(FLOQUET_ERROR_PARTS))),
            ("weight", "<f8", (count,)),
            ("is_rydberg", "u1", (count,)),
            ("truncation", "<i4", (count, 3)),
            *((name, "<f8", (count,)) for name in _ADDED_SHARES),
        ]

    def solver(self, header: Header, resources: Resources) -> PointSolver:
        return FloquetSolver(header, resources)

"""A pulse to all orders as a kind of run. It is swept over the central energy, and each point has every intensity."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, ClassVar

from hpc_mpi.atoms.atom import Atom
from hpc_mpi.basis.error_formulas import shells_held
from hpc_mpi.basis.settings import Basis
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Experiment, Job
from hpc_mpi.jobfile.pulse.keys import PULSE_KEYS, has_all_orders
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import table_name
from hpc_mpi.kinds.all_orders import AllOrders
from hpc_mpi.kinds.point_solver import PointSolver, Resources
from hpc_mpi.kinds.strong_pulse.basis import strong_basis
from hpc_mpi.kinds.strong_pulse.cost import sampled_reaches, strong_cost
from hpc_mpi.kinds.strong_pulse.effort import least_effort
from hpc_mpi.kinds.strong_pulse.keys import read_strong_light
from hpc_mpi.kinds.strong_pulse.records import StrongAxes
from hpc_mpi.kinds.strong_pulse.result import StrongResult
from hpc_mpi.kinds.strong_pulse.solver import StrongSolver
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV
from hpc_mpi.planning.cost import Cost
from hpc_mpi.results.describe import describe_intensities, describe_polarization, describe_pulse
from hpc_mpi.storage.header import Header
from hpc_mpi.systems.atom_table import notes_on_name
from hpc_mpi.systems.system import system_of

_SHELLS = 3  # of the ion. The light changes higher ones too much to tell them apart


class StrongPulses(AllOrders):
    tag, schemes, precedence, result_type = "strong-pulse", ("direct",), 2, StrongResult
    keys: ClassVar[Mapping[str, tuple[str, ...]]] = PULSE_KEYS

    @classmethod
    def claims(cls, table: Section) -> bool:
        return has_all_orders(table)

    @classmethod
    def misplaced(cls, table: Section, key: str, scheme: str) -> InputError:
        return InputError(f'light.scheme = "{scheme}" has steady light, and takes no pulse. Remove one of the two.')

    @classmethod
    def read(cls, table: Section, scheme: str, atom: Atom, energies: tuple[float, ...], folder: Path) -> Experiment:
        return read_strong_light(cls(), table, atom, energies, folder)

    def identity(self, job: Job) -> list[Any]:
        return [*(asdict(replace(pulse, notes="")) for pulse in job.pulses), {"at": job.intensities}]

    def settings(self, job: Job) -> dict[str, Any]:
        settings: dict[str, Any] = {"light.pulse.intensity": [f"{each:.9g}" for each in job.intensities]}
        for name, pulse in zip(("light.pulse", "light.second.pulse"), job.pulses, strict=False):
            settings[name] = describe_pulse(pulse, 9) + f", {table_name(pulse.spectrum)}" * bool(pulse.spectrum)
            settings[f"{name}.phase"] = f"{pulse.phase:.9g} rad"
        for pulse in job.pulses[1:]:
            settings["light.second.pulse.intensity"] = f"{pulse.intensity:.9g}"
            settings["light.second.pulse.delay"] = f"{[float(f'{each / FEMTOSECOND:.9g}') for each in pulse.delays]} fs"
        return settings

    def inherited(self, job: Job, stored: Job) -> Job:
        pulses = (replace(old, notes=new.notes) for old, new in zip(stored.pulses, job.pulses, strict=True))
        return replace(job, pulses=tuple(pulses), intensities=stored.intensities)

    def cautions(self, job: Job) -> list[str]:
        """The light's mixing of a level's states is in the equations, and needs none."""
        of_pulses = [note for pulse in job.pulses for note in pulse.notes.splitlines()]
        return notes_on_name(job) + system_of(job.atom).cautions(job) + of_pulses

    def describe_light(self, job: Job) -> str:
        shapes = [describe_pulse(each) + f", phase {each.phase:.4g} rad" * bool(each.phase) for each in job.pulses]
        words = f"all orders, {describe_polarization(job.light.polarization)} ({shapes[0]}"
        words += f"{describe_intensities(job.intensities)})"
        if second := job.light.second:
            words += f", with {second.energy * HARTREE_EV:.6g} eV, {describe_polarization(second.polarization)}"
            words += f" ({shapes[1]}, {job.pulses[1].intensity:.4g} W/cm²)"
        return words

    def describe_work(self, job: Job) -> str:
        reaches = {reach: least_effort(reach, job.light.gauge, job.basis) for reach in sampled_reaches(job)}
        reach, effort = max(reaches.items(), key=lambda each: each[1].work)
        carriers = " and ".join("in an envelope" if own else "resolved" for own in effort.enveloped)
        return (
            f"The hardest shot: about {effort.steps:,.0f} time steps of {effort.places:,.0f} parts, with the carrier "
            f"{carriers}\nThe electron quivers by {reach.quiver:.3g} bohr, with a mean energy of "
            f"{reach.ponderomotive * HARTREE_EV:.3g} eV"
        )

    def default_shells(self, asked: Experiment, given: dict[str, Any]) -> int:
        return _SHELLS

    def default_basis(self, asked: Experiment, n_max: int, given: dict[str, Any]) -> Basis:
        return strong_basis(asked, n_max, given)

    def cost(self, job: Job, solver: str) -> Cost:
        return strong_cost(job, solver, self.stored_shapes(job, self.first_facts(job))[0].itemsize)

    def first_facts(self, job: Job) -> dict[str, Any]:
        shells = min(job.extraction.n_max, shells_held(job.basis, job.atom.charge))
        return {"shells": shells} | super().first_facts(job)

    def record_fields(self, job: Job, facts: dict[str, Any]) -> list[tuple[Any, ...]]:
        return StrongAxes(job, facts["shells"]).fields

    def solver(self, header: Header, resources: Resources) -> PointSolver:
        return StrongSolver(header, resources)

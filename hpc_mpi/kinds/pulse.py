"""Ionization by a pulse, swept over its central energy: yields and photoelectron spectra."""

from dataclasses import replace

import numpy as np

from hpc_mpi.errors import InputError
from hpc_mpi.job.layout import Layout, shells_to_store
from hpc_mpi.job.model import Job
from hpc_mpi.kinds.scan import NO_FUNCTIONS, ScanKind
from hpc_mpi.physics.channels import highest_open_shell
from hpc_mpi.physics.units import FEMTOSECOND
from hpc_mpi.planning.cautions import cautions
from hpc_mpi.planning.cost import Cost, learnt_cost
from hpc_mpi.planning.defaults import highest_energy
from hpc_mpi.pulses.records import Shapes
from hpc_mpi.pulses.times import MOST_TIMES, sample_count
from hpc_mpi.scans.pulse import PulseResult
from hpc_mpi.storage.header import Header
from hpc_mpi.sweep.kind import PointSolver, Resources

_WINGS = 6  # standard deviations of the spectrum


class Pulses(ScanKind):
    scan = PulseResult
    cautions = staticmethod(cautions)

    def header(self, job: Job, stored: Header | None = None) -> Header:
        shells = _shells_reached(job)
        if stored is None:
            facts = {"shells": shells, "initial_energy": job.atom.rough_energy}
            return Header(job, facts, Shapes(Layout(job, shells, 0.0)).record_type, NO_FUNCTIONS)
        if shells > stored.facts["shells"]:
            raise InputError(
                f"These energies open the ion's shell n = {shells}, which the stored sweep has no room for. "
                "Write them to another file with -o."
            )
        return replace(stored, job=job)

    def cost(self, job: Job, solver: str) -> Cost:
        omegas, delays = job.light.photon_energies(job.energies[0]), job.pulses[-1].delays
        times = sample_count(job.pulses, omegas, job.light.processes[-1].node, max(delays, key=abs))
        if times > MOST_TIMES:
            span = max(abs(max(delays, key=abs)), *(pulse.duration for pulse in job.pulses)) / FEMTOSECOND
            raise InputError(
                f"The pulses span {span:.4g} fs, which for their bandwidth takes {times:,} energies at each step, "
                f"and the limit is {MOST_TIMES:,}. Lower the delay or the chirp, or make the two pulses more alike."
            )
        return learnt_cost(job, solver, times, _shells_reached(job))

    def solver(self, header: Header, resources: Resources) -> PointSolver:
        from hpc_mpi.kinds.pulse_solver import PulseSolver  # it starts PETSc

        return PulseSolver(header, resources)


def _shells_reached(job: Job) -> int:
    if job.atom.electrons == 1:
        return 1
    wings = _WINGS * job.light.order * max(pulse.spread for pulse in job.pulses)
    highest = highest_open_shell(job.atom, highest_energy(job.atom, job.light, np.array(job.energies)) + wings)
    return int(np.clip(highest, 1, min(job.extraction.n_max, shells_to_store(job))))

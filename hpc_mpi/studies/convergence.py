"""How far cross sections move when its basis is improved. The ranks share out the bases."""

from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from hpc_mpi.arrays import Array
from hpc_mpi.basis.settings import Basis
from hpc_mpi.job.job import Job
from hpc_mpi.kinds.ionization.extraction.tables import Table, tabulate
from hpc_mpi.kinds.ionization.records import layout_of
from hpc_mpi.kinds.kind import kind_of
from hpc_mpi.planning.refinements import Refinement, basis_for, total_error
from hpc_mpi.studies.in_memory import resources_alone
from hpc_mpi.sweep.node import share_of_node
from hpc_mpi.sweep.world import agreed, from_first_rank
from hpc_mpi.systems.system import system_of

# Coarse knots show in every refinement, so a better basis is studied again as long as that is quick.
SECONDS_FOR_CHECKS = 60
LARGEST_CHECKED_STEP = 1.7


class Change(NamedTuple):
    """At each energy: of σ relatively, the largest of any β, and of the strongest channel's phase."""

    sigma: Array
    beta: Array
    phase: Array


class Study(NamedTuple):
    job: Job
    table: Table
    changes: dict[Refinement, Change]

    @property
    def worst(self) -> dict[Refinement, float]:
        """The largest change of σ, among the energies that a better basis can help. Empty if there are none."""
        usable = (self.table.sigma > 0) & ~np.isin(self.table.status, ("resonant", "failed"))
        usable &= np.isfinite([change.sigma for change in self.changes.values()]).all(axis=0)
        return {key: float(change.sigma[usable].max()) for key, change in self.changes.items() if usable.any()}


def at_few_energies(job: Job, count: int) -> Job:
    """The middles of `count` equal parts of the sweep."""
    places = np.unique(((np.arange(count) + 0.5) * len(job.energies) / count).astype(int))
    return replace(job, energies=tuple(job.energies[place] for place in places), adaptive=None)


def main_table(job: Job, memory: float, with_twin: bool = True) -> Table:
    """On this rank alone."""
    header = kind_of(job).own_header(job)
    solver = kind_of(job).solver(header, resources_alone(job, memory)._replace(with_twin=with_twin))
    try:
        with threadpool_limits(1):
            header = replace(header, facts=header.facts | solver.prepare())
            records = [point.record for point in solver.solve(header, list(job.energies))]
    finally:
        solver.release()
    return tabulate(layout_of(header), np.array(records), job.light.processes[-1])


def _refinements(job: Job) -> list[Refinement]:
    return system_of(job.atom).refinements(job.basis)


def _with_variants(job: Job) -> list[Job]:
    return [job, *(replace(job, basis=each.refine(job.basis, each.factor)) for each in _refinements(job))]


def study(comm: Any, job: Job) -> Study:
    """Collective."""
    jobs, memory = _with_variants(job), share_of_node(comm).memory
    own = jobs[comm.rank :: comm.size]
    shares = comm.allgather(agreed(comm, lambda: [main_table(each, memory, with_twin=each is job) for each in own]))
    base, *others = (shares[index % comm.size][index // comm.size] for index in range(len(jobs)))
    return Study(job, base, {key: _change(base, table) for key, table in zip(_refinements(job), others, strict=True)})


def advise(comm: Any, last: Study, accuracy: float) -> tuple[Basis, bool]:
    """A basis for σ to this accuracy, and whether that was checked or only extrapolated. Collective."""
    seconds = 0.0
    while total_error(last.worst) > accuracy:
        job = replace(last.job, basis=basis_for(last.job.basis, last.worst, accuracy, LARGEST_CHECKED_STEP))
        seconds += _seconds_to_study(comm, job)
        if seconds > SECONDS_FOR_CHECKS or not (checked := study(comm, job)).worst:
            return basis_for(last.job.basis, last.worst, accuracy, inf), False
        last = checked
    return last.job.basis, True


def _seconds_to_study(comm: Any, job: Job) -> float:
    jobs = _with_variants(job)
    total = from_first_rank(
        comm, lambda: sum(kind_of(job).cost(each, "krylov").seconds(len(job.energies)) for each in jobs)
    )
    return float(total / min(comm.size, len(jobs)))


def _change(base: Table, other: Table) -> Change:
    points, strongest = np.arange(len(base.sigma)), np.argmax(np.nan_to_num(base.sigma_by_channel), axis=1)
    place = {channel: index for index, channel in enumerate(other.channels)}
    same = [place.get(base.channels[index], 0) for index in strongest]
    with np.errstate(invalid="ignore", divide="ignore"):
        turn = np.angle(other.amplitude[points, same] / base.amplitude[points, strongest])
        return Change(abs(other.sigma / base.sigma - 1), abs(other.beta - base.beta).max(axis=1), abs(turn))

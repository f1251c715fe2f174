"""How far a job's numbers move when its basis is improved. The ranks share out the bases."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.extraction.tables import Table
from hpc_mpi.job.model import Job
from hpc_mpi.job.variations import Variation, variations
from hpc_mpi.sweep.groups import share_of_node
from hpc_mpi.sweep.in_memory import main_table
from hpc_mpi.sweep.world import agreed


class Change(NamedTuple):
    """At each energy: of σ relatively, the largest of any β, and of the strongest channel's phase."""

    sigma: Array
    beta: Array
    phase: Array


def probe_energies(job: Job, count: int) -> tuple[float, ...]:
    """The middles of `count` equal parts of the sweep."""
    places = np.unique(((np.arange(count) + 0.5) * len(job.energies) / count).astype(int))
    return tuple(job.energies[place] for place in places)


def study(comm: Any, job: Job, count: int) -> tuple[Table, dict[Variation, Change]]:
    """The job's own table at `count` energies, and what each variation changes. Collective."""
    job = replace(job, energies=probe_energies(job, count), adaptive=None)
    varied, memory = variations(job), share_of_node(comm).memory
    jobs = [job, *(replace(job, basis=each.refine(job.basis, each.factor)) for each in varied)]
    own = agreed(comm, lambda: [main_table(each, memory) for each in jobs[comm.rank :: comm.size]])
    shares = comm.allgather(own)
    base, *others = (shares[index % comm.size][index // comm.size] for index in range(len(jobs)))
    return base, {variation: _change(base, table) for variation, table in zip(varied, others, strict=True)}


def _change(base: Table, other: Table) -> Change:
    points, strongest = np.arange(len(base.sigma)), np.argmax(np.nan_to_num(base.sigma_by_channel), axis=1)
    place = {channel: index for index, channel in enumerate(other.channels)}
    same = [place.get(base.channels[index], 0) for index in strongest]
    with np.errstate(invalid="ignore", divide="ignore"):
        turn = np.angle(other.amplitude[points, same] / base.amplitude[points, strongest])
        return Change(abs(other.sigma / base.sigma - 1), abs(other.beta - base.beta).max(axis=1), abs(turn))

"""Which solver a job gets on so many ranks, and which ranks work together."""

from collections.abc import Callable
from typing import NamedTuple

from hpc_mpi.errors import InputError
from hpc_mpi.job.model import Job
from hpc_mpi.planning.cost import Cost, predict
from hpc_mpi.planning.effort import expected_points

# With more ranks than this, rank 0 answers the groups sooner by only collecting.
MOST_RANKS_WITHOUT_COLLECTOR = 16


class RankGroups(NamedTuple):
    cost: Cost
    groups: list[range]

    @property
    def size(self) -> int:
        return len(self.groups[0])

    @property
    def bytes_per_rank(self) -> float:
        return self.cost.bytes_per_rank(self.size)

    def seconds(self, points: int) -> float:
        return self.cost.seconds(points, len(self.groups), self.size)

    def describe(self, job: Job) -> str:
        picked = " (auto: the faster one that fits)" * (job.solver.method == "auto")
        return f"Solver: {self.cost.solver}{picked}, {len(self.groups)} group(s) of {self.size} rank(s)"


def rank_groups(ranks: int, group_size: int) -> list[range]:
    """Rank 0 is in no group if it is the odd one out, or if ranks are many. Ranks left over join the last group."""
    group_size = min(group_size, ranks)
    spare = ranks % group_size == 1 if group_size > 1 else ranks > MOST_RANKS_WITHOUT_COLLECTOR
    starts = range(int(spare), ranks - group_size + 1, group_size)
    return [range(start, ranks if start == starts[-1] else start + group_size) for start in starts]


def choose_groups(
    job: Job, ranks: int, memory_per_rank: float, cost_of: Callable[[Job, str], Cost] = predict
) -> RankGroups:
    """For the solver that the job names, or the faster one that fits. Raises InputError if none does."""
    sizes = {"krylov": 1, "mumps": job.solver.ranks_per_group}
    allowed = [name for name in sizes if job.solver.method in (name, "auto")]
    options = [RankGroups(cost_of(job, name), rank_groups(ranks, sizes[name])) for name in allowed]
    if fitting := [option for option in options if option.cost.fits(memory_per_rank, option.size)]:
        return min(fitting, key=lambda option: option.seconds(expected_points(job)))
    cost, needed = options[0].cost, options[0].bytes_per_rank
    cause = f"needs about {needed / 1e9:.3g} GB per rank, and each has {memory_per_rank / 1e9:.3g} GB"
    if needed <= memory_per_rank:
        cause = f"needs {cost.matrix_entries:.2g} matrix entries, too many for the 32-bit indices of its ranks"
    cures = {"krylov": "Start fewer ranks per node", "mumps": 'Use solver.method = "krylov", or larger groups'}
    raise InputError(
        f"The job does not fit in memory: with basis.splines = {job.basis.splines} and basis.l_max = "
        f"{job.basis.l_max}, {cost.solver} {cause}. {cures[cost.solver]}, or take a smaller basis."
    )

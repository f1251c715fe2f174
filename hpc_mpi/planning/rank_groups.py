"""Which solver a job gets on so many ranks, and which ranks work together."""

from collections.abc import Callable
from typing import NamedTuple

from hpc_mpi.backend import STACK_CURE, is_embedded
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Job
from hpc_mpi.planning.cost import Cost, expected_points

# With more ranks than this, rank 0 answers the groups sooner by only collecting.
MOST_RANKS_WITHOUT_COLLECTOR = 16
_LARGEST_FIT_LOAD = 0.5  # the share of its time. A fit then waits for half of another, on average
_ANSWER_SECONDS = 5e-3  # a request and its answer, with the pauses between looks at the mailbox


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
        fits = "the collector" if self.collector_fits(job) else "the groups"
        return f"Solver: {self.cost.solver}{picked}, {len(self.groups)} group(s) of {self.size} rank(s), fits by {fits}"

    def collector_fits(self, job: Job) -> bool:
        """A group waits for its fit. Left open, rank 0 makes them while it is free often enough to answer at once."""
        if job.solver.fit_on != "auto":
            return job.solver.fit_on == "collector"
        load = len(self.groups) * (self.cost.fit_seconds + _ANSWER_SECONDS) / self.cost.point_seconds
        return len(self.groups) == 1 if 0 in self.groups[0] else load < _LARGEST_FIT_LOAD


def rank_groups(ranks: int, group_size: int) -> list[range]:
    """Rank 0 is in no group if it is the odd one out, or if ranks are many. Ranks left over join the last group."""
    group_size = min(group_size, ranks)
    spare = ranks % group_size == 1 if group_size > 1 else ranks > MOST_RANKS_WITHOUT_COLLECTOR
    starts = range(int(spare), ranks - group_size + 1, group_size)
    return [range(start, ranks if start == starts[-1] else start + group_size) for start in starts]


def choose_groups(job: Job, ranks: int, memory_per_rank: float, cost_of: Callable[[Job, str], Cost]) -> RankGroups:
    """For the solver that the job names, or the faster one that fits. Raises InputError if none does."""
    sizes = {"krylov": 1, "mumps": job.solver.ranks_per_group}
    allowed = [name for name in sizes if job.solver.method in (name, "auto")]
    if is_embedded() and job.solver.method == "auto":
        allowed = ["krylov"]
    options = [RankGroups(cost_of(job, name), rank_groups(ranks, sizes[name])) for name in allowed]
    if fitting := [option for option in options if option.cost.fits(memory_per_rank, option.size)]:
        return min(fitting, key=lambda option: option.seconds(expected_points(job)))
    cost, needed = options[0].cost, options[0].bytes_per_rank
    cause = f"needs about {needed / 1e9:.3g} GB per rank, and each has {memory_per_rank / 1e9:.3g} GB"
    if needed <= memory_per_rank:
        cause = f"needs {cost.matrix_entries:.2g} matrix entries, too many for the 32-bit indices of its ordering"
    cures = {
        "krylov": "Start fewer ranks per node",
        "mumps": 'Use solver.method = "krylov"' + ", or larger groups" * (needed > memory_per_rank),
    }
    raise InputError(
        f"The job does not fit in memory: with basis.splines = {job.basis.splines} and basis.l_max = "
        f"{job.basis.l_max}, {cost.solver} {cause}. {cures[cost.solver]}, or take a smaller basis."
    )


def refuse_mumps(job: Job) -> None:
    """Where it is asked for and missing. A job for a cluster can still be planned there."""
    if job.solver.method == "mumps" and is_embedded():
        raise InputError(
            'solver.method = "mumps" needs PETSc and MPI, and this run has the embedded back end. '
            f"Leave the key out, or install them. {STACK_CURE}"
        )

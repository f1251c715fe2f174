"""Which ranks work together, and the memory and BLAS threads that each has."""

import os
from dataclasses import dataclass
from typing import Any

from hpc_mpi.job.machine import core_quota, node_memory, usable_cores
from hpc_mpi.sweep.world import mpi

# With more ranks than this, rank 0 answers the groups sooner by only collecting.
MOST_RANKS_WITHOUT_COLLECTOR = 16
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def rank_groups(ranks: int, group_size: int) -> list[range]:
    """Rank 0 is in no group if it is the odd one out, or if ranks are many. Ranks left over join the last group."""
    group_size = min(group_size, ranks)
    spare = ranks % group_size == 1 if group_size > 1 else ranks > MOST_RANKS_WITHOUT_COLLECTOR
    starts = range(int(spare), ranks - group_size + 1, group_size)
    return [range(start, ranks if start == starts[-1] else start + group_size) for start in starts]


@dataclass(frozen=True)
class Share:
    """This rank's part of its node."""

    memory: float
    threads: int | None  # None leaves the user's own setting alone


def share_of_node(comm: Any) -> Share:
    node = comm.Split_type(mpi().COMM_TYPE_SHARED)
    own = usable_cores()
    neighbours = node.allgather(own)
    node.Free()
    cores = min(sum(1 / sum(core in each for each in neighbours) for core in own), core_quota() / len(neighbours))
    chosen = any(name in os.environ for name in _THREAD_VARIABLES)
    return Share(node_memory() / len(neighbours), None if chosen else max(1, int(cores + 1e-9)))

"""The memory and the BLAS threads that each rank has of its node."""

from dataclasses import dataclass
from typing import Any

from hpc_mpi.planning.machine import core_quota, node_memory, usable_cores
from hpc_mpi.sweep.world import mpi


@dataclass(frozen=True)
class Share:
    memory: float  # the least that any rank has, so that all come to the same decisions
    cores: int

    def threads_for(self, solver: str) -> int:
        """The small products of `krylov` only lose by threads."""
        return self.cores if solver == "mumps" else 1


def share_of_node(comm: Any) -> Share:
    """Collective."""
    node, own = comm.Split_type(mpi().COMM_TYPE_SHARED), usable_cores()
    neighbours = node.allgather(own)
    node.Free()
    cores = min(sum(1 / sum(core in each for each in neighbours) for core in own), core_quota() / len(neighbours))
    return Share(min(comm.allgather(node_memory() / len(neighbours))), max(1, int(cores + 1e-9)))

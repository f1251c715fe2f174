"""The kinds of run whose records are all that they store: there are no channel functions, and nothing to fit again."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import Job
from hpc_mpi.job.records import solve_fields
from hpc_mpi.kinds.kind import Kind
from hpc_mpi.kinds.reduced_cost import reduced_cost
from hpc_mpi.planning.cost import Cost
from hpc_mpi.results.table_result import TableResult
from hpc_mpi.storage.datasets import Group
from hpc_mpi.storage.header import Header

if TYPE_CHECKING:  # h5py must wait for MPI
    from hpc_mpi.storage.saved import SavedSweep

_NO_FUNCTIONS = (1, 1)


class TableKind(Kind):
    result_type: ClassVar[type[TableResult]]

    @abstractmethod
    def record_fields(self, job: Job, facts: dict[str, Any]) -> list[tuple[Any, ...]]:
        """Those of a point beside the `solve_fields`, as NumPy describes them."""

    def stored_shapes(self, job: Job, facts: dict[str, Any]) -> tuple[np.dtype, tuple[int, ...]]:
        return np.dtype([*solve_fields(1), *self.record_fields(job, facts)]), _NO_FUNCTIONS

    def cost(self, job: Job, solver: str) -> Cost:
        return reduced_cost(job, solver)

    def groups(self, header: Header, records: Array) -> dict[str, Group]:
        return self.result_type(header, records)._groups()

    def result(self, saved: "SavedSweep") -> TableResult:
        return self.result_type(saved.header, saved.records, len(saved.pending), saved.shortfalls())

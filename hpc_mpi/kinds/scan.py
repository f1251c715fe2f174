"""The kinds of run whose records are all that they store: there are no channel functions, and nothing to fit again."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.records import Point
from hpc_mpi.scans.scan import Scan
from hpc_mpi.storage.datasets import Group
from hpc_mpi.storage.header import Header

if TYPE_CHECKING:
    from hpc_mpi.storage.saved import SavedSweep

NO_FUNCTIONS = (1, 1)


class ScanKind:
    in_order = True
    scan: type[Scan]

    def fitter(self, header: Header) -> Callable[[Any], Any]:
        return lambda request: request

    def stale(self, header: Header, records: Array) -> Array:
        return np.zeros(len(records), bool)

    def refresher(self, header: Header) -> Callable[[Point], None]:
        return lambda point: None

    def wanted_energies(self, header: Header, records: Array) -> list[float]:
        return []

    def groups(self, header: Header, records: Array) -> dict[str, Group]:
        return self.scan(header, records)._groups()

    def summary(self, header: Header, records: Array) -> list[str]:
        return self.scan(header, records)._summary()

    def result(self, saved: "SavedSweep") -> Scan:
        return self.scan(saved.header, saved.records, len(saved.pending), saved.shortfalls())

"""Stored points in memory, as a kind of run gets them to make its result."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from hpc_mpi.arrays import Array
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.index import Remainder, SweepIndex, entries_of
from hpc_mpi.storage.result_file import Tables
from hpc_mpi.storage.stored_points import one_function_each


@dataclass(frozen=True)
class SavedSweep:
    """`records` rise in energy. `tables` are their datasets by group and name, unless those are still to be made.

    A piece of a sweep is only for columns and reports. It knows what is left of the whole.
    """

    path: Path
    header: Header
    records: Array
    damage: list[str] = field(default_factory=list)
    tables: Tables | None = None
    index: SweepIndex | None = None  # a result that release 1.1.0 pickled has none
    left_of_whole: Remainder | None = None

    @property
    def is_piece(self) -> bool:
        return self.left_of_whole is not None

    def part(self, selection: slice | Array) -> "SavedSweep":
        return replace(
            self, records=self.records[selection], tables=None, index=self.index and self.index.part(selection)
        )

    @property
    def pending(self) -> Array:
        """The job's energies that have no record, or one that was solved to a looser tolerance than it gives."""
        return self._remainder.pending

    def shortfalls(self) -> list[str]:
        """What is damaged, missing or failed."""
        return self._remainder.notes(self.damage)

    @property
    def _remainder(self) -> Remainder:
        return self.left_of_whole or SweepIndex(self.path, self.header, entries_of(self.records)).remainder

    def one_function_each(self, points: Array, waves: Array) -> Array:
        """From the files, as [point, spline]."""
        assert self.index is not None
        return one_function_each(self.index.part(points), waves)

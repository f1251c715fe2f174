"""Where each point of a sweep is stored, and whether it will do. That is all that one process holds of all points."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.job import not_among
from hpc_mpi.storage.header import Header

IN_RESULT, IN_POINT_FILE = -1, -2
# The source is one of those, or the number of a journal. The place is a row of the result, or an offset in the journal.
ENTRY = np.dtype([("energy", "<f8"), ("failed", "?"), ("residual", "<f8"), ("source", "<i4"), ("place", "<i8")])
INDEXED_FIELDS = ("photon_energy", "failed", "step_residual", "resonant")

# A piece is large enough to repay the calls of NumPy and HDF5. Making its tables takes about ten times its records.
MOST_ROWS, RECORD_BYTES, FUNCTION_BYTES = 16384, 8e6, 32e6


class Displaced(OSError):
    """A point is no longer where the index has it. A run has moved it, or it has been damaged since."""


def entries_of(records: Array, source: int = IN_RESULT, places: Array | int = 0) -> Array:
    entries, failed = np.empty(len(records), ENTRY), records["failed"] != 0
    residuals = np.where((records["resonant"] == 0) & ~failed[:, None], records["step_residual"], 0)
    entries["energy"], entries["failed"] = records["photon_energy"], failed
    entries["residual"] = np.fmax.reduce(residuals, axis=1, initial=0)
    entries["source"], entries["place"] = source, places
    return entries


def rows_per_piece(header: Header, with_functions: bool = False) -> int:
    function_bytes = 16 * int(np.prod(header.functions_shape)) * with_functions
    return max(
        1, int(min(MOST_ROWS, RECORD_BYTES / header.record_type.itemsize, FUNCTION_BYTES / (function_bytes or 1)))
    )


def piece_slices(header: Header, start: int, stop: int, with_functions: bool = False) -> list[slice]:
    step = rows_per_piece(header, with_functions)
    return [slice(first, min(stop, first + step)) for first in range(start, stop, step)]


class Remainder(NamedTuple):
    """What a sweep lacks: the energies that are `pending`, and the number of points that failed."""

    pending: Array
    failed: int

    def notes(self, damage: list[str]) -> list[str]:
        left, failed = len(self.pending), self.failed
        notes = {f"The sweep is unfinished: {left} points are left.": left, f"{failed} points failed.": failed}
        return [f"{note} Run the job again." for note in (*damage, *filter(notes.get, notes))]


@dataclass(frozen=True, eq=False)
class SweepIndex:
    """`entries` rise in energy. `journals` are the names of their sources.

    It `has_tables` if those of the result file are sound and cover every point. `filed_type` is that file's record.
    """

    path: Path
    header: Header
    entries: Array = field(default_factory=lambda: np.zeros(0, ENTRY))
    journals: tuple[str, ...] = ()
    damage: list[str] = field(default_factory=list)
    has_tables: bool = False
    filed_type: np.dtype | None = None

    def with_checkpoints(self, entries: Array, journals: tuple[str, ...]) -> "SweepIndex":
        """Of two points at one energy, a number beats a failure, then the lower residual wins, and then the new one.

        So the choice needs no clock, and no order of the journals.
        """
        merged = np.concatenate([entries, self.entries])
        order = np.lexsort((merged["residual"], merged["failed"], merged["energy"]))
        chosen = order[np.diff(merged["energy"][order], prepend=-np.inf) > 0]
        return replace(self, entries=merged[chosen], journals=journals, has_tables=False)

    def part(self, selection: slice | Array) -> "SweepIndex":
        return replace(self, entries=self.entries[selection])

    def slices(self, with_functions: bool = False) -> list[slice]:
        return piece_slices(self.header, 0, len(self.entries), with_functions)

    @property
    def remainder(self) -> Remainder:
        return Remainder(self._apart_from(~self._rough), int(self.entries["failed"].sum()))

    @property
    def to_solve(self) -> Array:
        """The energies that are pending, and those that failed."""
        return self._apart_from(~self._rough & ~self.entries["failed"])

    @property
    def _rough(self) -> Array:
        """The points that were solved to a looser tolerance than the job gives."""
        job = self.header.job
        return np.asarray((self.entries["residual"] > job.solver.tolerance) & ("tolerance" not in job.chosen))

    def _apart_from(self, chosen: Array) -> Array:
        """A stored energy is given as it is stored, so that its new record replaces the old one."""
        energies, stored = np.array(self.header.job.energies), np.ascontiguousarray(self.entries["energy"])
        others = stored[~chosen]
        return np.union1d(energies[not_among(energies, stored)], others[~not_among(others, energies)])

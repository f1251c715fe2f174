"""From stored points to their tables, a piece at a time, so that no process needs to hold a whole sweep."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.records import Point
from hpc_mpi.storage.datasets import Group
from hpc_mpi.storage.dimensions import RESTART, runs_along_sweep
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.index import SweepIndex
from hpc_mpi.storage.result_file import Tables, open_result_file
from hpc_mpi.storage.saved import SavedSweep
from hpc_mpi.storage.stored_points import read_points


class Tabulating(Protocol):
    """What is needed of a kind of run."""

    def stale(self, header: Header, records: Array) -> Array: ...

    def refresher(self, header: Header) -> Callable[[Point], None]: ...

    def groups(self, header: Header, records: Array) -> dict[str, Group]: ...


class Refresher:
    """Reads points, and makes the stale records again from their functions."""

    def __init__(self, kind: Tabulating, header: Header) -> None:
        self._kind, self._header = kind, header

    @cached_property
    def _refresh(self) -> Callable[[Point], None]:
        return self._kind.refresher(self._header)

    def points(self, index: SweepIndex, with_functions: bool = False) -> Point:
        points = read_points(index, with_functions)
        stale = np.flatnonzero(self._kind.stale(self._header, points.record))
        for chosen in (stale[rows] for rows in index.part(stale).slices(with_functions=True)):
            functions = points.functions[chosen] if with_functions else read_points(index.part(chosen), True).functions
            for place, each in zip(chosen, functions, strict=True):
                self._refresh(Point(points.record[place, ...], each))
        return points


def whole_sweep(index: SweepIndex, kind: Tabulating) -> SavedSweep:
    if index.has_tables:
        records, tables = read_points(index).record, _filed_tables(index, None)
    else:
        records, tables = Refresher(kind, index.header).points(index).record, None
    return SavedSweep(index.path, index.header, records, index.damage, tables, index)


def _filed_tables(index: SweepIndex, rows: slice | None) -> Tables:
    with open_result_file(index.path) as file:
        return file.tables(rows)


class Pieces:
    """What all pieces of a sweep share. It is small, and pickles. Its methods take a stretch of the index's entries.

    The columns of a table may depend on the range of the sweep. So each piece is tabulated with the sweep's `ends`.
    """

    def __init__(self, index: SweepIndex, kind: Tabulating) -> None:
        self.header, self.count, self._kind = index.header, len(index.entries), kind
        self._remainder = index.remainder
        self.follow(index, index.has_tables)

    def follow(self, index: SweepIndex, has_tables: bool = False) -> None:
        """The sweep's points are now where this index has them."""
        of_ends = index.entries[:: max(1, self.count - 1)].copy()
        self._index = replace(index, header=self.header, entries=of_ends, has_tables=has_tables)

    def __getstate__(self) -> dict[str, Any]:
        """Each rank makes its own refresher, which may hold solvers."""
        return {name: value for name, value in vars(self).items() if name != "_refresher"}

    @cached_property
    def _refresher(self) -> Refresher:
        return Refresher(self._kind, self.header)

    @cached_property
    def ends(self) -> Array:
        return self._refresher.points(self._index).record

    def points(self, entries: Array, with_functions: bool = False) -> Point:
        return self._refresher.points(replace(self._index, entries=entries), with_functions)

    def groups(self, records: Array) -> dict[str, Group]:
        """Those of the whole sweep, with only the rows of these records."""
        energies, of_ends = records["photon_energy"], self.ends["photon_energy"]
        before, after = self.ends[of_ends < energies[0]], self.ends[of_ends > energies[-1]]
        groups = self._kind.groups(self.header, np.concatenate([before, records, after]))
        own = slice(len(before), len(before) + len(records))
        return {
            at: group._replace(
                variables={
                    name: each._replace(values=each.values[own])
                    if runs_along_sweep(at, name, groups, records.dtype)
                    else each
                    for name, each in group.variables.items()
                }
            )
            for at, group in groups.items()
        }

    def saved(self, entries: Array) -> SavedSweep:
        """A finished sweep gives the tables in its file."""
        index, tables = replace(self._index, entries=entries), None
        is_all = len(entries) == self.count
        if index.has_tables:
            rows = None if is_all else slice(entries["place"][0], entries["place"][-1] + 1)
            records, tables = read_points(index).record, _filed_tables(index, rows)
        else:
            records = self.points(entries).record
            if not is_all:
                groups = ((at, group) for at, group in self.groups(records).items() if at != RESTART)
                tables = {at: {name: each.values for name, each in group.variables.items()} for at, group in groups}
        return SavedSweep(index.path, self.header, records, index.damage, tables, index, self._remainder)

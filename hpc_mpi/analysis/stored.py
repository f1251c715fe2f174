"""A snapshot of what is stored of a sweep, finished or not."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.layout import Layout
from hpc_mpi.extraction.tables import Table, tabulate
from hpc_mpi.storage.checkpoints import fingerprint
from hpc_mpi.storage.contents import Contents, has_checkpoints, read_contents
from hpc_mpi.storage.files import followed
from hpc_mpi.storage.refit import refitted
from hpc_mpi.storage.result_file import open_result_file


@dataclass(frozen=True, eq=False)
class Stored:
    contents: Contents
    tables: dict[str, Table]

    @property
    def layout(self) -> Layout:
        return self.contents.header.layout

    def table(self, process: int | str | None = None) -> Table:
        """By name or by photons, where those of the swept colour count first. The main process by default."""
        if process is None:
            return list(self.tables.values())[-1]
        named = {str(table.process.photons): table for table in self.tables.values()}
        named |= {name.removeprefix("photons_"): table for name, table in self.tables.items()} | self.tables
        if str(process) in named:
            return named[str(process)]
        wanted = f"{process} photons" if isinstance(process, int) else repr(process)
        raise InputError(f"{self.contents.path} has no process of {wanted}. It holds {', '.join(self.tables)}.")

    def shortfalls(self) -> list[str]:
        """What is damaged, missing or failed."""
        left, failed = len(self.contents.pending), int(self.contents.records["failed"].sum())
        notes = {f"The sweep is unfinished: {left} points are left.": left, f"{failed} points failed.": failed}
        return [f"{note} Run the job again." for note in (*self.contents.damage, *filter(notes.get, notes))]

    def channel_functions(self, index: int) -> Array:
        """Of one energy. The sweep may have gone on since the snapshot, so it is looked up again."""
        now = existing_contents(self.contents.path)
        same = now.records["photon_energy"] == self.contents.records["photon_energy"][index]
        if not same.any() or fingerprint(now.header.layout) != fingerprint(self.layout):
            raise InputError(f"{now.path} holds another sweep by now. Open it again.")
        return next(now.part(same).functions())


def existing_contents(path: Path, verify: bool = False) -> Contents:
    if os.path.isdir(path) or (contents := read_contents(followed(path), verify)) is None:
        raise InputError(f"There is no result at {path}. Check the path, or make one with `hpc-mpi run`.")
    return contents


def read_stored(path: Path) -> Stored:
    """A finished sweep gives the tables in its file. Any other is tabulated from its records."""
    contents = existing_contents(path)
    layout, omega = contents.header.layout, contents.records["photon_energy"]
    processes = layout.job.light.processes
    if not (contents.damage or has_checkpoints(contents.path)):
        with open_result_file(contents.path) as file:
            tables = {process.name: file.table(process) for process in processes}
        if all(np.array_equal(table.photon_energy, omega) for table in tables.values()):  # else a run just ended
            return Stored(contents, tables)
    contents = refitted(contents, layout)
    return Stored(contents, {each.name: tabulate(layout, contents.records, each) for each in processes})

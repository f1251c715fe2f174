"""A snapshot of what is stored of a sweep, finished or not."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.layout import Layout
from hpc_mpi.extraction.tables import Table, tabulate
from hpc_mpi.storage.contents import Contents, has_checkpoints, read_contents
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

    def channel_functions(self, index: int) -> Array:
        """Of one energy. The sweep may have gone on since the snapshot, so it is looked up again."""
        now = existing_contents(self.contents.path)
        same = now.records["photon_energy"] == self.contents.records["photon_energy"][index]
        return next(now.part(same).functions())


def existing_contents(path: Path, verify: bool = False) -> Contents:
    if (contents := read_contents(path, verify)) is None:
        raise InputError(f"There is no result at {path}. Check the path, or make one with `hpc-mpi run`.")
    return contents


def read_stored(path: Path) -> Stored:
    """A finished sweep gives the tables in its file. An unfinished one is tabulated from its records."""
    unfinished, contents = has_checkpoints(path), existing_contents(path)
    layout, tables = contents.header.layout, {}
    if not unfinished and path.exists():
        with open_result_file(path) as file:
            tables = {process.name: file.table(process) for process in layout.job.light.processes}
    if not tables or not all(
        np.array_equal(t.photon_energy, contents.records["photon_energy"]) for t in tables.values()
    ):
        contents = refitted(contents, layout)
        tables = {process.name: tabulate(layout, contents.records, process) for process in layout.job.light.processes}
    return Stored(contents, tables)

"""All that is stored of a sweep: the rows of its result file, and the checkpoints written since."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.layout import Layout
from hpc_mpi.job.resume import not_among
from hpc_mpi.storage import checkpoints
from hpc_mpi.storage.files import parts_folder
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.result_file import open_result_file

IN_CHECKPOINT = -1


@dataclass(frozen=True)
class Contents:
    """`records` rise in energy. `rows` says where each has its channel functions: a row, or IN_CHECKPOINT."""

    path: Path
    header: Header
    records: Array
    rows: Array
    damage: list[str] = field(default_factory=list)

    @staticmethod
    def empty(path: Path, header: Header) -> "Contents":
        return Contents(path, header, np.zeros(0, header.layout.record_type), np.zeros(0, int))

    def with_checkpoints(self, records: Array) -> "Contents":
        """A new record replaces one at the same energy, unless it would put a failure in place of a number."""
        merged = np.concatenate([records, self.records])
        rows = np.concatenate([np.full(len(records), IN_CHECKPOINT), self.rows])
        order = np.lexsort((merged["failed"], merged["photon_energy"]))
        chosen = order[np.unique(merged["photon_energy"][order], return_index=True)[1]]
        return replace(self, records=merged[chosen], rows=rows[chosen])

    def part(self, selection: slice | Array) -> "Contents":
        return replace(self, records=self.records[selection], rows=self.rows[selection])

    @property
    def pending(self) -> Array:
        """The job's energies that have no record, or one that was solved to a looser tolerance than the job's."""
        job, records = self.header.layout.job, self.records
        rough = ((records["step_residual"] > job.solver.tolerance) & (records["resonant"] == 0)).any(axis=1)
        return self._apart_from(~rough | (records["failed"] != 0))

    @property
    def to_solve(self) -> Array:
        """Those, and the ones that failed."""
        return np.union1d(self.pending, self._apart_from(self.records["failed"] == 0))

    def _apart_from(self, chosen: Array) -> Array:
        """A stored energy is given as it is stored, so that its new record replaces the old one."""
        energies, stored = np.array(self.header.layout.job.energies), self.records["photon_energy"]
        others = stored[~chosen]
        return np.union1d(energies[not_among(energies, stored)], others[~not_among(others, energies)])

    def functions(self) -> Iterator[Array]:
        """The channel functions of each record in turn."""
        folder = parts_folder(self.path)
        with ExitStack() as stack:
            file = stack.enter_context(open_result_file(self.path)) if (self.rows >= 0).any() else None
            for energy, row in zip(self.records["photon_energy"], self.rows, strict=True):
                if file is None or row == IN_CHECKPOINT:
                    yield checkpoints.read_point(checkpoints.point_path(folder, energy), self.header.layout).functions
                else:
                    yield file.functions(row)


def has_checkpoints(path: Path) -> bool:
    folder = parts_folder(path)
    return checkpoints.header_path(folder).exists() or bool(checkpoints.point_paths(folder))


def read_contents(path: Path, verify: bool = False) -> Contents | None:
    """Safe during a run: checkpoints are read first, and are removed only after the result holds them."""
    folder, header, damage = parts_folder(path), None, []
    try:
        header = checkpoints.read_header(folder)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except checkpoints.Damaged as error:
        damage.append(f"The header {error} is damaged.")
    fresh = None if header is None else read_checkpoints(path, header.layout, damage)
    if not path.exists():
        if header is None:
            return None
        contents = Contents.empty(path, header)
    else:
        with open_result_file(path) as file:
            if header is not None and checkpoints.fingerprint(header.layout) != checkpoints.fingerprint(
                file.header.layout
            ):
                raise InputError(f"{folder} belongs to another sweep than {path}. Move one of them away.")
            records = file.records()
            contents = Contents(path, header or file.header, records, np.arange(len(records)))
            if not file.tables_are_intact():
                damage.append(f"The tables in {path} are damaged.")
                verify = True
            if verify and not (intact := file.intact(records)).all():
                damage.append(f"{np.sum(~intact)} points in {path} are damaged.")
                contents = contents.part(intact)
    if fresh is None:
        fresh = read_checkpoints(path, contents.header.layout, damage)
    return replace(contents.with_checkpoints(fresh), damage=damage)


def read_checkpoints(path: Path, layout: Layout, damage: list[str]) -> Array:
    records = bytearray()
    for file in checkpoints.point_paths(parts_folder(path)):
        try:
            with suppress(FileNotFoundError):
                records += checkpoints.read_point(file, layout).record.tobytes()
        except checkpoints.Damaged:
            damage.append(f"The checkpoint {file} is damaged.")
        except checkpoints.Foreign:
            raise InputError(f"{file} belongs to another sweep. Move it away, or start over with --fresh.") from None
    return np.frombuffer(records, layout.record_type)


def remove_checkpoints(path: Path) -> None:
    """The header goes last, so that a crash leaves no checkpoint without it. The lock stays."""
    folder = parts_folder(path)
    for file in (*checkpoints.point_paths(folder), *folder.glob("*.tmp*"), checkpoints.header_path(folder)):
        file.unlink(missing_ok=True)

"""All that is stored of a sweep: the rows of its result file, and the checkpoints written since."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.job.job import not_among
from hpc_mpi.storage import checkpoints
from hpc_mpi.storage.files import followed, parts_folder
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.protection import check_readable
from hpc_mpi.storage.result_file import explaining_unreadable, open_result_file

IN_CHECKPOINT = -1


@dataclass(frozen=True)
class SavedSweep:
    """`records` rise in energy. `rows` says where each has its channel functions: a row, or IN_CHECKPOINT.

    `tables` are the datasets of the result file by group and name, if they are sound and cover every record.
    """

    path: Path
    header: Header
    records: Array
    rows: Array
    damage: list[str] = field(default_factory=list)
    tables: dict[str, dict[str, Array]] | None = None

    @staticmethod
    def empty(path: Path, header: Header) -> "SavedSweep":
        return SavedSweep(path, header, np.zeros(0, header.record_type), np.zeros(0, int))

    def with_checkpoints(self, records: Array) -> "SavedSweep":
        """A new record replaces one at the same energy, unless it would put a failure in place of a number."""
        merged = np.concatenate([records, self.records])
        rows = np.concatenate([np.full(len(records), IN_CHECKPOINT), self.rows])
        order = np.lexsort((merged["failed"], merged["photon_energy"]))
        chosen = order[np.unique(merged["photon_energy"][order], return_index=True)[1]]
        return replace(self, records=merged[chosen], rows=rows[chosen], tables=None)

    def part(self, selection: slice | Array) -> "SavedSweep":
        return replace(self, records=self.records[selection], rows=self.rows[selection], tables=None)

    @property
    def pending(self) -> Array:
        """The job's energies that have no record, or one that was solved to a looser tolerance than it gives."""
        job, records = self.header.job, self.records
        rough = ((records["step_residual"] > job.solver.tolerance) & (records["resonant"] == 0)).any(axis=1)
        return self._apart_from(~(rough & ("tolerance" not in job.chosen)) | (records["failed"] != 0))

    @property
    def to_solve(self) -> Array:
        """Those, and the ones that failed."""
        return np.union1d(self.pending, self._apart_from(self.records["failed"] == 0))

    def _apart_from(self, chosen: Array) -> Array:
        """A stored energy is given as it is stored, so that its new record replaces the old one."""
        energies, stored = np.array(self.header.job.energies), self.records["photon_energy"]
        others = stored[~chosen]
        return np.union1d(energies[not_among(energies, stored)], others[~not_among(others, energies)])

    def shortfalls(self) -> list[str]:
        """What is damaged, missing or failed."""
        left, failed = len(self.pending), int(self.records["failed"].sum())
        notes = {f"The sweep is unfinished: {left} points are left.": left, f"{failed} points failed.": failed}
        return [f"{note} Run the job again." for note in (*self.damage, *filter(notes.get, notes))]

    def functions(self) -> Iterator[Array]:
        """The channel functions of each record in turn."""
        return stored_functions(self.path, self.header, self.records["photon_energy"], self.rows)


def stored_functions(path: Path, header: Header, energies: Array, rows: Array) -> Iterator[Array]:
    folder = parts_folder(path)
    with ExitStack() as stack:
        file = stack.enter_context(open_result_file(path)) if (rows >= 0).any() else None
        for energy, row in zip(energies, rows, strict=True):
            if file is None or row == IN_CHECKPOINT:
                yield checkpoints.read_point(checkpoints.point_path(folder, energy), header).functions
            else:
                yield file.functions(row)


def has_checkpoints(path: Path) -> bool:
    folder = parts_folder(path)
    return checkpoints.header_path(folder).exists() or bool(checkpoints.point_paths(folder))


def read_saved(path: Path, verify: bool = False) -> SavedSweep | None:
    with explaining_unreadable(path):
        return _read_saved(path, verify)


def _read_saved(path: Path, verify: bool) -> SavedSweep | None:
    """Safe during a run: checkpoints are read first, and are removed only after the result holds them."""
    folder, header, damage = parts_folder(path), None, []
    with suppress(FileNotFoundError):  # a run may just be removing it
        check_readable(folder)
    try:
        header = checkpoints.read_header(folder)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except checkpoints.Damaged as error:
        damage.append(f"The header {error} is damaged.")
    fresh = None if header is None else read_checkpoints(path, header, damage)
    if not path.exists():
        if header is None:
            return None
        saved = SavedSweep.empty(path, header)
    else:
        with open_result_file(path) as file:
            if header is not None and header.fingerprint != file.header.fingerprint:
                raise InputError(f"{folder} belongs to another sweep than {path}. Move one of them away.")
            records = file.records()
            saved = SavedSweep(path, header or file.header, records, np.arange(len(records)), tables=file.tables())
            if saved.tables is None:
                damage.append(f"The tables in {path} are damaged.")
                verify = True
            if verify and not (intact := file.intact()).all():
                damage.append(f"{np.sum(~intact)} points in {path} are damaged.")
                saved = saved.part(intact)
    if fresh is None:
        fresh = read_checkpoints(path, saved.header, damage)
    return replace(saved.with_checkpoints(fresh) if header or len(fresh) else saved, damage=damage)


def existing_sweep(path: Path, verify: bool = False) -> SavedSweep:
    file = followed(path)
    if (os.path.exists(file) and not file.is_file()) or (saved := read_saved(file, verify)) is None:
        raise InputError(f"There is no result at {path}. Check the path, or make one with `hpc-mpi run`.")
    return saved


def read_checkpoints(path: Path, header: Header, damage: list[str]) -> Array:
    records = bytearray()
    for file in checkpoints.point_paths(parts_folder(path)):
        try:
            with suppress(FileNotFoundError):
                records += checkpoints.read_point(file, header).record.tobytes()
        except checkpoints.Damaged:
            damage.append(f"The checkpoint {file} is damaged.")
        except checkpoints.Foreign:
            raise InputError(f"{file} belongs to another sweep. Move it away, or start over with --fresh.") from None
    return np.frombuffer(records, header.record_type)


def remove_checkpoints(path: Path) -> None:
    """The header goes last, so that a crash leaves no checkpoint without it. The lock stays."""
    folder = parts_folder(path)
    for file in (*checkpoints.point_paths(folder), *folder.glob("*.tmp*"), checkpoints.header_path(folder)):
        file.unlink(missing_ok=True)

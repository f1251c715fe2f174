"""Finding all that is stored of a sweep: the rows of its result file, and the checkpoints written since."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.storage import checkpoints, journal
from hpc_mpi.storage.files import followed, names_in, parts_folder, remove_temporaries
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.index import (
    ENTRY,
    IN_POINT_FILE,
    IN_RESULT,
    INDEXED_FIELDS,
    SweepIndex,
    entries_of,
    piece_slices,
    rows_per_piece,
)
from hpc_mpi.storage.protection import check_readable
from hpc_mpi.storage.result_file import explaining_unreadable, open_result_file
from hpc_mpi.storage.stored_points import journal_records


def existing_index(path: Path, verify: bool = False) -> SweepIndex:
    file = followed(path)
    if (os.path.exists(file) and not file.is_file()) or (index := read_index(file, verify)) is None:
        raise InputError(f"There is no result at {path}. Check the path, or make one with `hpc-mpi run`.")
    return index


def read_index(path: Path, verify: bool = False) -> SweepIndex | None:
    """Safe during a run: checkpoints are read first, and are removed only after the result holds them.

    The channel functions in the result are checked only with `verify`.
    """
    folder, header, damage = parts_folder(path), None, list[str]()
    with explaining_unreadable(path):
        with suppress(FileNotFoundError):  # a run may just be removing it
            check_readable(folder)
        try:
            header = checkpoints.read_header(folder)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except checkpoints.Damaged as error:
            damage.append(f"The header {error} is damaged.")
        fresh = None if header is None else read_checkpoints(path, header, damage)
        if path.exists():
            index = _index_of_result(path, header, damage, verify)
        elif header is None:
            return None
        else:
            index = SweepIndex(path, header, damage=damage)
        entries, journals = fresh or read_checkpoints(path, index.header, damage)
    return index.with_checkpoints(entries, journals) if header or len(entries) else replace(index, journals=journals)


def _index_of_result(path: Path, header: Header | None, damage: list[str], verify: bool) -> SweepIndex:
    with open_result_file(path) as file:
        if header is not None and header.fingerprint != file.header.fingerprint:
            raise InputError(f"{parts_folder(path)} belongs to another sweep than {path}. Move one of them away.")
        entries, filed_type = np.empty(file.count, ENTRY), file.record_type
        indexed = np.dtype([each for each in filed_type.descr if each[0] in INDEXED_FIELDS])
        for rows in piece_slices(file.header, 0, file.count):
            entries[rows] = entries_of(file.records(rows, indexed), IN_RESULT, np.arange(rows.start, rows.stop))
        if not (has_tables := file.has_sound_tables()):
            damage.append(f"The tables in {path} are damaged.")
        if verify or not has_tables:
            pieces = piece_slices(file.header, 0, file.count, with_functions=True)
            if not (intact := np.concatenate([file.intact(rows, filed_type) for rows in pieces])).all():
                damage.append(f"{np.sum(~intact)} points in {path} are damaged.")
                entries, has_tables = entries[intact], False
        return SweepIndex(path, header or file.header, entries, (), damage, has_tables, filed_type)


def read_checkpoints(path: Path, header: Header, damage: list[str]) -> tuple[Array, tuple[str, ...]]:
    """Their entries of the index, in any order, and the names of the journals."""
    folder, entries = parts_folder(path), [np.zeros(0, ENTRY)]
    journals = tuple(sorted(names_in(folder, journal.SUFFIX)))
    try:
        for source, name in enumerate(journals):
            with suppress(FileNotFoundError):
                entries += _of_journal(folder / name, source, header, damage)
        records = _in_point_files(folder, header, damage)
        while batch := b"".join(islice(records, rows_per_piece(header))):
            entries.append(entries_of(np.frombuffer(batch, header.record_type), IN_POINT_FILE))
    except checkpoints.Foreign as file:
        raise InputError(f"{file} belongs to another sweep. Move it away, or start over with --fresh.") from None
    return np.concatenate(entries), journals


def _of_journal(path: Path, source: int, header: Header, damage: list[str]) -> Iterator[Array]:
    found = (entry._replace(functions=b"") for entry in journal.sound_entries(path, damage))
    while batch := list(islice(found, rows_per_piece(header))):
        yield entries_of(journal_records(path, batch, header), source, np.array([entry.offset for entry in batch]))


def _in_point_files(folder: Path, header: Header, damage: list[str]) -> Iterator[bytes]:
    for name in names_in(folder, checkpoints.POINT_SUFFIX):
        try:
            with suppress(FileNotFoundError):
                yield checkpoints.read_point(folder / name, header).record.tobytes()
        except checkpoints.Damaged:
            damage.append(f"The checkpoint {folder / name} is damaged.")


def checkpoint_names(path: Path) -> Iterator[str]:
    folder = parts_folder(path)
    return chain(names_in(folder, journal.SUFFIX), names_in(folder, checkpoints.POINT_SUFFIX))


def has_checkpoints(path: Path) -> bool:
    return checkpoints.header_path(parts_folder(path)).exists() or any(checkpoint_names(path))


def remove_checkpoints(path: Path, journals: tuple[str, ...] | None = None) -> None:
    """With `journals`, any other stays: a process that was taken for dead has made it, and it may hold new points.

    The header goes last, so that a crash leaves no checkpoint without it. The lock stays.
    """
    folder, known = parts_folder(path), set(journals or ())
    for name in list(checkpoint_names(path)):
        if journals is None or name in known or not name.endswith(journal.SUFFIX):
            (folder / name).unlink(missing_ok=True)
    remove_temporaries(folder)
    checkpoints.header_path(folder).unlink(missing_ok=True)

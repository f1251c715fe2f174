"""Reading the points of an index, from wherever it says that they are."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.job.records import Point
from hpc_mpi.storage import checkpoints, journal
from hpc_mpi.storage.files import parts_folder
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.index import IN_POINT_FILE, IN_RESULT, Displaced, SweepIndex, rows_per_piece
from hpc_mpi.storage.migrations import migrated_records, stored_type
from hpc_mpi.storage.result_file import open_result_file


def read_points(index: SweepIndex, with_functions: bool = False) -> Point:
    """As one Point whose arrays have a further first axis. Without functions, it has none of them."""
    header, entries = index.header, index.entries
    functions = np.empty((len(entries) * with_functions, *header.functions_shape), complex)
    points = Point(np.empty(len(entries), header.record_type), functions)
    try:
        for chosen in _grouped(entries["source"]):
            source = entries["source"][chosen[0]]
            read = {IN_RESULT: _from_result, IN_POINT_FILE: _from_point_files}.get(source, _from_journal)
            read(index, chosen, points)
    except FileNotFoundError as error:
        raise Displaced(f"{error.filename} was removed while it was in use") from None
    except checkpoints.Damaged as error:
        raise Displaced(f"{error} is damaged") from None
    if (points.record["photon_energy"] != entries["energy"]).any():
        raise Displaced(f"{index.path} was replaced while it was in use")
    return points


def one_function_each(index: SweepIndex, waves: Array) -> Array:
    """[point, spline]. A result file need not give up the other waves."""
    found, is_filed = (
        np.empty((len(waves), index.header.functions_shape[1]), complex),
        index.entries["source"] == IN_RESULT,
    )
    loose = np.flatnonzero(~is_filed)
    for chosen in (loose[rows] for rows in index.part(loose).slices(with_functions=True)):
        functions = read_points(index.part(chosen), with_functions=True).functions
        found[chosen] = functions[np.arange(len(chosen)), waves[chosen]]
    if is_filed.any():
        with open_result_file(index.path) as file:
            for point in np.flatnonzero(is_filed):
                found[point] = file.functions((index.entries["place"][point], waves[point]))
    return found


def journal_records(path: Path, entries: list[journal.Entry], header: Header) -> Array:
    """One writer made them all, so they have one format."""
    stored = stored_type(header.record_type, header.job.run, entries[0].version)
    if {(entry.fingerprint, len(entry.record)) for entry in entries} != {(header.fingerprint, stored.itemsize)}:
        raise checkpoints.Foreign(path)
    return migrated_records(np.frombuffer(b"".join([entry.record for entry in entries]), stored), header.record_type)


def _grouped(keys: Array) -> Iterator[Array]:
    """The positions that have each key."""
    order = np.argsort(keys, kind="stable")
    return filter(len, np.split(order, np.flatnonzero(np.diff(keys[order])) + 1))


def _from_result(index: SweepIndex, chosen: Array, points: Point) -> None:
    """Rows are read in stretches, which is far quicker than one by one."""
    places, with_functions = index.entries["place"][chosen], bool(len(points.functions))
    with open_result_file(index.path) as file:
        if places.max() >= file.count:
            raise Displaced(f"{index.path} was replaced while it was in use")
        for near in _grouped((places - places.min()) // rows_per_piece(index.header, with_functions)):
            rows = slice(places[near].min(), places[near].max() + 1)
            records = file.records(rows, index.filed_type)[places[near] - rows.start]
            points.record[chosen[near]] = migrated_records(records, index.header.record_type)
            if with_functions:
                points.functions[chosen[near]] = file.functions(rows)[places[near] - rows.start]


def _from_point_files(index: SweepIndex, chosen: Array, points: Point) -> None:
    folder = parts_folder(index.path)
    for place in chosen:
        point = checkpoints.read_point(checkpoints.point_path(folder, index.entries["energy"][place]), index.header)
        points.record[place] = point.record
        if len(points.functions):
            points.functions[place] = point.functions


def _from_journal(index: SweepIndex, chosen: Array, points: Point) -> None:
    header, with_functions = index.header, bool(len(points.functions))
    path = parts_folder(index.path) / index.journals[index.entries["source"][chosen[0]]]
    with path.open("rb") as file:
        for some in (chosen[rows] for rows in index.part(chosen).slices(with_functions)):
            try:
                found = [journal.read_entry(file, at, with_functions) for at in index.entries["place"][some].tolist()]
            except EOFError:
                raise checkpoints.Damaged(path) from None
            points.record[some] = journal_records(path, found, header)
            if with_functions:
                functions = np.frombuffer(b"".join([entry.functions for entry in found]), "<c16")
                points.functions[some] = functions.reshape(-1, *header.functions_shape)

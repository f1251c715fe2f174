"""Writing a result file, under a temporary name that takes the real one only after it reads back whole.

Rank 0 lays out the file. All ranks then open it through the MPI driver. Each takes a stretch of the points from
their checkpoints, and makes and writes their tables a piece at a time. Each then reads back the stretch of another.
"""

from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from functools import cache, reduce
from operator import xor
from pathlib import Path
from secrets import token_hex
from typing import Any

import h5py
import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.launcher import borrowed_environment
from hpc_mpi.storage.checksum import checksum_of, share_of_checksum
from hpc_mpi.storage.files import explaining_failure, parts_folder, publish, remove_temporaries
from hpc_mpi.storage.guarded_file import reserve_room, writing_hdf5
from hpc_mpi.storage.index import IN_RESULT, SweepIndex, piece_slices
from hpc_mpi.storage.pieces import Pieces, Tabulating
from hpc_mpi.storage.protection import inherit_protection, refuse_protected
from hpc_mpi.storage.result_file import FUNCTIONS, ROW_CHECKSUMS, open_result_file, row_checksums
from hpc_mpi.storage.result_layout import Datasets, FileLayout, lay_out
from hpc_mpi.storage.survey import remove_checkpoints

_NOT_AS_WRITTEN = "the file did not read back as it was written"


def hdf5_versions() -> dict[str, str]:
    return {"h5py": h5py.__version__, "HDF5": h5py.version.hdf5_version}


def hdf5_is_parallel() -> bool:
    return bool(h5py.get_config().mpi)


def write_result(path: Path, index: SweepIndex | None, kind: Tabulating, comm: Any) -> SweepIndex | None:
    """Collective. Rank 0 holds the lock, gives the index of the sweep, and gets that of the new file."""
    temporary = comm.bcast(parts_folder(path) / f"result.{token_hex(4)}.tmp")
    with explaining_failure(path, temporary):
        prepared: Any = index and _prepare(temporary, index, kind, comm.size)
        pieces, layout = (prepared, comm.bcast(prepared))[prepared is None]  # rank 0 keeps its own, and not a copy
        shares = [slice(*(pieces.count * each // comm.size for each in (n, n + 1))) for n in range(comm.size)]
        entries, own = comm.scatter(index and [index.entries[rows] for rows in shares]), shares[comm.rank]
        with _opened(temporary, comm) as (file, check):
            written = _write_share(file, pieces, layout, entries, own, check)
        comm.barrier()
        # A rank's own share would come back from its node's cache, whatever the file holds.
        other = (comm.rank + comm.size // 2) % comm.size
        read = _read_back(temporary, pieces, layout, shares[other])
        added = _added_to_checksum(written, layout, pieces.count - own.stop)
        reports = comm.gather((checksum_of(np.array(list(written.values()))), other, read, added))
        if index is None:
            return None
        if any(read != reports[other][0] for _, other, read, _ in reports):
            raise OSError(_NOT_AS_WRITTEN)
        _seal(temporary, layout, reduce(xor, (added for *_, added in reports)))
        refuse_protected(path)  # it may have become so during the run
        inherit_protection(temporary, path)
        publish(temporary, path)
        remove_checkpoints(path, index.journals)
    entries = index.entries.copy()
    entries["source"], entries["place"] = IN_RESULT, np.arange(len(entries))
    return SweepIndex(path, index.header, entries, has_tables=True, filed_type=index.header.record_type)


def _prepare(temporary: Path, index: SweepIndex, kind: Tabulating, ranks: int) -> tuple[Pieces, FileLayout]:
    remove_temporaries(temporary.parent)
    layout = lay_out(temporary, pieces := Pieces(index, kind))
    if ranks > 1:
        reserve_room(temporary)
    return pieces, layout


@contextmanager
def _opened(path: Path, comm: Any) -> Iterator[tuple[Any, Callable[[], None]]]:
    """The file, and a function that raises if a write to it has failed."""
    if comm.size == 1:
        with writing_hdf5(path, "r+") as (file, guard):
            yield file, guard.check
        return
    with (
        chdir(path.parent),  # MPI-IO overruns its buffers on long paths, and reads "a:b" as a file system
        borrowed_environment(OMPI_MCA_sharedfp="^sm,lockedfile"),  # shared file pointers leave files behind
    ):
        file = h5py.File(path.name, "r+", driver="mpio", comm=comm)
    yield file, lambda: None
    file.flush()  # to the disk, from every node. Both are collective, so not after an error, which others may not have
    file.close()


def _write_share(
    file: Any, pieces: Pieces, layout: FileLayout, entries: Array, own: slice, check: Callable[[], None]
) -> dict[str, int]:
    """The checksum of what each table got."""
    written, dataset = dict.fromkeys(layout.row_bytes, 0), cache(file.__getitem__)
    for rows in piece_slices(pieces.header, own.start, own.stop, with_functions=True):
        records, functions = pieces.points(entries[rows.start - own.start : rows.stop - own.start], True)
        tables = Datasets.of(pieces, records)
        if odd := sorted(name for name, _ in tables.form.items() ^ layout.form.items()):
            raise ValueError(f"{odd[0]} differs between the pieces of this sweep. See Kind.groups.")
        for name, each in tables.rows.items():
            dataset(name)[rows] = values = np.ascontiguousarray(each.values)
            written[name] = checksum_of(values, written[name])
        dataset(FUNCTIONS)[rows], dataset(ROW_CHECKSUMS)[rows] = functions, row_checksums(records, functions)
        check()
    return written


def _added_to_checksum(written: dict[str, int], layout: FileLayout, rows_after: int) -> int:
    after = {name: layout.bytes_after[name] + rows_after * size for name, size in layout.row_bytes.items()}
    return reduce(xor, (share_of_checksum(written[name], after[name]) for name in written))


def _read_back(path: Path, pieces: Pieces, layout: FileLayout, share: slice) -> int | None:
    """The checksum of the tables' checksums, or None if a row is damaged."""
    read = dict.fromkeys(layout.row_bytes, 0)
    with open_result_file(path) as file:
        for rows in piece_slices(pieces.header, share.start, share.stop, with_functions=True):
            if not file.intact(rows, pieces.header.record_type).all():
                return None
            read = {name: checksum_of(file.dataset(name)[rows], before) for name, before in read.items()}
    return checksum_of(np.array(list(read.values())))


def _seal(path: Path, layout: FileLayout, of_rows: int) -> None:
    shares = (share_of_checksum(each, layout.bytes_after[name]) for name, each in layout.written.items())
    with writing_hdf5(path, "r+") as (file, _):
        is_whole = all(checksum_of(file[name][()]) == each for name, each in layout.written.items())
        file.attrs["checksum"] = reduce(xor, shares, of_rows)
    if not is_whole:
        raise OSError(_NOT_AS_WRITTEN)

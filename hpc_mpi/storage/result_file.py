"""Reading a result file. The main process is in the root group, and each other one in a group of its name."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.extraction.layout import Layout
from hpc_mpi.extraction.tables import Table
from hpc_mpi.physics.light import Process
from hpc_mpi.storage.header import Header, check_version
from hpc_mpi.storage.variables import table_from_variables

FORMAT_NAME = b"hpc_mpi result"
CHUNK_BYTES = 32e6


def group_name(layout: Layout, process: Process) -> str:
    return "/" if process == layout.job.light.processes[-1] else f"/{process.name}"


def rows_per_chunk(layout: Layout) -> int:
    return max(1, int(CHUNK_BYTES / (16 * len(layout.waves) * layout.job.basis.splines)))


def checksums(records: Array, functions: Array) -> Array:
    """Of each row, over its record and its channel functions."""
    pairs = zip(records, functions, strict=True)
    return np.array([zlib.crc32(rows.tobytes(), zlib.crc32(record.tobytes())) for record, rows in pairs], np.uint32)


def tables_checksum(file: Any) -> int:
    """Over every dataset but the channel functions, which are too large to check at each reading."""
    names: list[str] = []
    file.visit(names.append)
    checksum = 0
    for name in sorted(set(names) - {"restart/functions", "restart/checksum"}):
        if isinstance(file[name], h5py.Dataset):
            checksum = zlib.crc32(file[name][()].tobytes(), checksum)
    return checksum


class ResultFile:
    def __init__(self, file: Any) -> None:
        self._file = file
        self.header = Header.from_json(file["job/resolved"][()].decode(), file["job/typed"][()].decode())

    def table(self, process: Process) -> Table:
        return table_from_variables(process, self._file[group_name(self.header.layout, process)])

    def records(self) -> Array:
        restart, record_type = self._file["restart"], self.header.layout.record_type
        records = np.zeros(len(restart["checksum"]), record_type)
        for name in record_type.names or ():
            records[name] = restart[name][()]
        return records

    def functions(self, rows: slice | int) -> Array:
        return self._file["restart/functions"][rows]

    def tables_are_intact(self) -> bool:
        return bool(self._file.attrs.get("checksum") == tables_checksum(self._file))

    def intact(self, records: Array) -> Array:
        """Which rows still hold what was written."""
        step, stored = rows_per_chunk(self.header.layout), self._file["restart/checksum"][()]
        chunks = (slice(start, start + step) for start in range(0, len(records), step))
        return np.concatenate([stored[:0], *(checksums(records[c], self.functions(c)) for c in chunks)]) == stored


def refuse_foreign_file(path: Path) -> None:
    """Not even --fresh may replace a file that never was a result, such as the job itself."""
    if not path.exists() or not path.stat().st_size:
        return
    foreign = not h5py.is_hdf5(path)
    with suppress(OSError), h5py.File(path, "r", locking=False) as file:  # else it is a damaged result
        foreign = "format_version" not in file.attrs
    if foreign:
        raise InputError(f"{path} exists and is not a result of hpc_mpi. Choose another output with -o, or remove it.")


@contextmanager
def open_result_file(path: Path) -> Iterator[ResultFile]:
    cure = "Check the path. To run a sweep to it, move the file away or give --fresh."
    try:
        # Files are replaced whole, never changed, so HDF5's locks add nothing and fail on some clusters.
        file = h5py.File(path, "r", locking=False)
    except OSError as error:
        raise InputError(f"{path} is not a readable HDF5 file ({error}). {cure}") from None
    with file:
        try:
            if file.attrs.get("format") != FORMAT_NAME:
                raise InputError(f"{path} is not a result of hpc_mpi. Check the path.")
            check_version(int(file.attrs["format_version"]), path)
            yield ResultFile(file)
        except (InputError, FileNotFoundError):
            raise
        except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"{path} is damaged ({error}). {cure}") from None

"""Reading a result file."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.storage.dimensions import without_padding
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.migrations import check_version, migrated_records, stored_type
from hpc_mpi.storage.protection import check_readable

FORMAT_NAME = b"hpc_mpi result"
CHUNK_BYTES = 32e6
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SIGNS_OF_DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError)


def rows_per_chunk(header: Header) -> int:
    return max(1, int(CHUNK_BYTES / (16 * max(1, int(np.prod(header.functions_shape))))))


def record_checksums(records: Array) -> Array:
    return np.array([zlib.crc32(record.tobytes()) for record in records], np.uint32)


def checksums(of_records: Array, functions: Array) -> Array:
    """Of each row, over its record and then its channel functions."""
    pairs = zip(of_records.tolist(), functions, strict=True)
    return np.array([zlib.crc32(rows.tobytes(), start) for start, rows in pairs], np.uint32)


def read_tables(file: Any) -> tuple[dict[str, dict[str, Array]], int]:
    """By group and name, with their checksum. The channel functions are too large to check at each reading."""
    names: list[str] = []
    file.visit(names.append)
    tables: dict[str, dict[str, Array]] = {}
    checksum, attributes = 0, cache(lambda group: dict(file[group].attrs))
    for path in sorted(set(names) - {"restart/functions", "restart/checksum"}):
        if isinstance(dataset := file[path], h5py.Dataset) and "units" in dataset.attrs:  # else the user added it
            (group, _, name), values = path.rpartition("/"), np.asarray(dataset[()])
            checksum = zlib.crc32(values.tobytes(), checksum)
            if group not in ("job", "restart"):
                tables.setdefault(f"/{group}", {})[name] = without_padding(name, values, attributes(f"/{group}"))
    return tables, checksum


class ResultFile:
    def __init__(self, file: Any) -> None:
        self._file, self._version = file, int(file.attrs["format_version"])
        self.header = Header.from_json(file["job/resolved"][()].decode(), file["job/typed"][()].decode(), self._version)

    def tables(self) -> dict[str, dict[str, Array]] | None:
        """None if they are damaged."""
        tables, checksum = read_tables(self._file)
        return tables if self._file.attrs.get("checksum") == checksum else None

    def records(self) -> Array:
        return migrated_records(self._stored_records(), self.header.record_type)

    def functions(self, rows: slice | int | tuple[int, int]) -> Array:
        return self._file["restart/functions"][rows]

    def intact(self) -> Array:
        """Which rows still hold what was written."""
        records, step = record_checksums(self._stored_records()), rows_per_chunk(self.header)
        stored = self._file["restart/checksum"][()]
        chunks = (slice(start, start + step) for start in range(0, len(records), step))
        return np.concatenate([stored[:0], *(checksums(records[c], self.functions(c)) for c in chunks)]) == stored

    def _stored_records(self) -> Array:
        restart = self._file["restart"]
        records = np.zeros(
            len(restart["checksum"]), stored_type(self.header.record_type, self.header.job.run, self._version)
        )
        for name in records.dtype.names or ():
            records[name] = restart[name][()]
        return records


@contextmanager
def explaining_unreadable(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot read {error.filename or path}: {error.strerror}. Check the path, or allow it with chmod u+rX."
        ) from None


def _opened(path: Path) -> BinaryIO:
    """HDF5 is given a Python file. Given a name, it would clash over locks with other handles, such as xarray's."""
    check_readable(path)
    return path.open("rb")


def refuse_foreign_file(path: Path) -> None:
    """Not even --fresh may replace a file that never was a result, such as the job itself."""
    if not path.exists() or not path.stat().st_size:
        return
    with explaining_unreadable(path), _opened(path) as stream:
        foreign = stream.read(len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE
        with suppress(*_SIGNS_OF_DAMAGE), h5py.File(stream, "r") as file:  # else it is a damaged result
            foreign = "format_version" not in file.attrs
    if foreign:
        raise InputError(f"{path} exists and is not a result of hpc_mpi. Choose another output with -o, or remove it.")


@contextmanager
def open_result_file(path: Path) -> Iterator[ResultFile]:
    cure = "Check the path. To run a sweep to it, move the file away or give --fresh."
    with _opened(path) as stream:
        try:
            file = h5py.File(stream, "r")
        except _SIGNS_OF_DAMAGE as error:
            raise InputError(f"{path} is not a readable HDF5 file ({error}). {cure}") from None
        try:
            if file.attrs.get("format") != FORMAT_NAME:
                raise InputError(f"{path} is not a result of hpc_mpi. Check the path.")
            check_version(int(file.attrs["format_version"]), path)
            yield ResultFile(file)
        except (InputError, FileNotFoundError, PermissionError):
            raise
        except _SIGNS_OF_DAMAGE as error:
            raise InputError(f"{path} is damaged ({error}). {cure}") from None
        finally:
            file.close()

"""Reading a result file."""

import posixpath
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.errors import InputError
from hpc_mpi.storage.checksum import checksum_of
from hpc_mpi.storage.dimensions import RESTART, without_padding
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.index import RECORD_BYTES, Displaced
from hpc_mpi.storage.migrations import check_version, stored_type
from hpc_mpi.storage.protection import check_readable

Tables = dict[str, dict[str, Array]]  # by group and name

FORMAT_NAME = b"hpc_mpi result"
FUNCTIONS, ROW_CHECKSUMS = f"{RESTART}/functions", f"{RESTART}/checksum"
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SIGNS_OF_DAMAGE = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError)


def row_checksums(records: Array, functions: Array) -> Array:
    """Of each row, over its record and then its channel functions."""
    as_bytes = (np.ascontiguousarray(each).reshape(len(each), -1).view(np.uint8) for each in (records, functions))
    return np.array([zlib.crc32(second, zlib.crc32(first)) for first, second in zip(*as_bytes, strict=True)], np.uint32)


class ResultFile:
    def __init__(self, file: Any) -> None:
        self._file, self._version = file, int(file.attrs["format_version"])
        self.dataset, self.count = cache(file.__getitem__), len(file[ROW_CHECKSUMS])

    @cached_property
    def header(self) -> Header:
        resolved, typed = (self._file[f"job/{name}"][()].decode() for name in ("resolved", "typed"))
        return Header.from_json(resolved, typed, self._version)

    @property
    def record_type(self) -> np.dtype:
        """As this file holds it."""
        return stored_type(self.header.record_type, self.header.job.run, self._version)

    def has_sound_tables(self) -> bool:
        """The channel functions are too large to check at each reading."""
        checksum = 0
        for dataset in map(self.dataset, self._checked_paths()):
            if (size := dataset.size * dataset.dtype.itemsize) <= RECORD_BYTES or not dataset.shape:
                checksum = checksum_of(dataset[()], checksum)
                continue
            step = max(1, int(len(dataset) * RECORD_BYTES / size))
            for start in range(0, len(dataset), step):
                checksum = checksum_of(dataset[start : start + step], checksum)
        return bool(self._file.attrs.get("checksum") == checksum)

    def tables(self, rows: slice | None = None) -> Tables:
        """With `rows`, those that have a row for each point are cut to them."""
        tables, attributes = Tables(), cache(lambda group: dict(self._file[group].attrs))
        for path in self._checked_paths(apart_from=("/job/", f"{RESTART}/")):
            (group, name), dataset = posixpath.split(path), self.dataset(path)
            is_cut = rows is not None and self._first_dimension(path) == self._first_dimension("/status")
            values = np.asarray(dataset[rows if is_cut else ()])
            tables.setdefault(group, {})[name] = without_padding(name, values, attributes(group))
        return tables

    def records(self, rows: slice, record_type: np.dtype | None) -> Array:
        records = np.empty(rows.stop - rows.start, record_type)
        for name in records.dtype.names or ():
            records[name] = self.dataset(f"{RESTART}/{name}")[rows]
        return records

    def functions(self, rows: slice | tuple[int, int]) -> Array:
        return self.dataset(FUNCTIONS)[rows]

    def intact(self, rows: slice, record_type: np.dtype) -> Array:
        """Which rows still hold what was written."""
        return row_checksums(self.records(rows, record_type), self.functions(rows)) == self.dataset(ROW_CHECKSUMS)[rows]

    def _checked_paths(self, apart_from: tuple[str, ...] = ()) -> list[str]:
        """A dataset with no units is one that the user added."""
        names: list[str] = []
        self._file.visit(names.append)
        paths = sorted({f"/{name}" for name in names} - {FUNCTIONS, ROW_CHECKSUMS})
        nodes = ((path, self.dataset(path)) for path in paths if not path.startswith(apart_from))
        return [path for path, node in nodes if isinstance(node, h5py.Dataset) and "units" in node.attrs]

    def _first_dimension(self, path: str) -> str:
        """A scale is its own."""
        dataset = self.dataset(path)
        return next(iter(dataset.dims[0].keys() if dataset.shape else ()), posixpath.basename(path))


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
        except (InputError, Displaced, FileNotFoundError, PermissionError):
            raise
        except _SIGNS_OF_DAMAGE as error:
            raise InputError(f"{path} is damaged ({error}). {cure}") from None
        finally:
            file.close()

"""Writing a result file, under a temporary name that takes the real one only after it reads back whole.

Rank 0 lays out the file and its tables alone, because every change of structure would be collective. All ranks
then open it through the MPI driver, and each writes its share of the channel functions, which are the bulk.
"""

import posixpath
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.launcher import borrowed_environment
from hpc_mpi.storage.datasets import Group, Variable
from hpc_mpi.storage.dimensions import plain_dimensions, plain_scales, with_own_dimensions
from hpc_mpi.storage.files import explaining_failure, parts_folder, publish
from hpc_mpi.storage.guarded_file import reserve_room, writing_hdf5
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.migrations import FORMAT_VERSION
from hpc_mpi.storage.protection import inherit_protection, refuse_protected
from hpc_mpi.storage.result_file import (
    FORMAT_NAME,
    checksums,
    open_result_file,
    read_tables,
    record_checksums,
    rows_per_chunk,
)
from hpc_mpi.storage.saved import SavedSweep, remove_checkpoints, stored_functions

Tabulate = Callable[[Header, Array], dict[str, Group]]


class _Share(NamedTuple):
    """The rows that one rank writes, from `first` on. At 20 bytes a point, no message comes near MPI's 2 GiB."""

    source: Path  # the sweep that holds them
    first: int
    energies: Array
    rows: Array
    checksums: Array


def hdf5_versions() -> dict[str, str]:
    return {"h5py": h5py.__version__, "HDF5": h5py.version.hdf5_version}


def hdf5_is_parallel() -> bool:
    return bool(h5py.get_config().mpi)


def write_result(path: Path, saved: SavedSweep | None, tabulate: Tabulate, comm: Any = None) -> None:
    """Collective over `comm`, whose rank 0 gives the sweep and holds the lock. Without one, MPI is not used."""
    temporary, size = parts_folder(path) / "result.tmp", 1 if comm is None else comm.size
    with explaining_failure(path, temporary):
        tables, shares = {}, list[_Share]()
        if saved is not None:
            tables = _lay_out(temporary, saved, tabulate(saved.header, saved.records))
            shares = _shares(saved, size)
            if size > 1:
                reserve_room(temporary)
        header: Any = saved and saved.header
        header, share = (header, shares[0]) if comm is None else (comm.bcast(header), comm.scatter(shares or None))
        with _opened(temporary, comm) as (file, check):
            _write_functions(file, header, share, check)
        if comm is not None:
            comm.barrier()
        if saved is not None:
            _verify_and_seal(temporary, tables)
            refuse_protected(path)  # it may have become so during the run
            inherit_protection(temporary, path)
            publish(temporary, path)
            remove_checkpoints(path)


@contextmanager
def _opened(path: Path, comm: Any) -> Iterator[tuple[Any, Callable[[], None]]]:
    """The file, and a function that raises if a write to it has failed."""
    if comm is None or comm.size == 1:
        with writing_hdf5(path, "r+") as (file, guard):
            yield file, guard.check
        return
    with (
        chdir(path.parent),  # MPI-IO overruns its buffers on long paths, and reads "a:b" as a file system
        borrowed_environment(OMPI_MCA_sharedfp="^sm,lockedfile"),  # shared file pointers leave files behind
    ):
        file = h5py.File(path.name, "r+", driver="mpio", comm=comm)
    yield file, lambda: None
    file.close()  # collective, so not after an error: the other ranks may never get here


def _lay_out(path: Path, saved: SavedSweep, groups: dict[str, Group]) -> dict[str, Array]:
    """Make the file with its tables and with room for the functions, and return what the tables hold."""
    header, records, job = saved.header, saved.records, saved.header.job
    groups = {at: with_own_dimensions(at, group, groups["/"]) for at, group in groups.items()}
    variables = {f"/restart/{name}": Variable((), records[name], "a.u.", name) for name in records.dtype.names or ()}
    variables |= {posixpath.join(at, name): each for at in groups for name, each in groups[at].variables.items()}
    functions_shape = (len(records), *header.functions_shape)
    unnamed = {name: each.values.shape for name, each in variables.items() if name.startswith("/restart/")}
    unnamed |= {"/restart/functions": functions_shape, "/restart/checksum": functions_shape[:1]}
    variables |= {f"/restart/{name}": each for name, each in plain_scales(unnamed.values()).items()}
    dimensions = {name: each.dimensions for name, each in variables.items()}
    dimensions |= {name: plain_dimensions(shape) for name, shape in unnamed.items()}
    path.unlink(missing_ok=True)
    with writing_hdf5(path, "w") as (file, _guard):
        _describe(file, format=FORMAT_NAME.decode(), format_version=FORMAT_VERSION)
        _describe(file, **job.atom.labels, **{f"version_{k}": v for k, v in header.versions.items()})
        for name, text in (("typed", job.text), ("resolved", header.to_json())):
            _describe(file.create_dataset(f"job/{name}", data=np.bytes_(text.encode() or b" ")), units="1")
        for name, (_, values, units, meaning) in variables.items():
            _describe(_allocate(file, name, values.shape, values.dtype), units=units, long_name=meaning)
            if values.dtype.kind == "S":
                _mark_as_text(file[name])
            file[name][...] = values
        _describe(_allocate(file, "restart/functions", functions_shape, complex), units="a.u.")
        _describe(_allocate(file, "restart/checksum", functions_shape[:1], np.uint32), units="1")
        for at, group in groups.items():
            _describe(file[at], **group.attributes)
        _attach_scales(file, dimensions)
    return {name: np.ascontiguousarray(each.values) for name, each in variables.items()}


def _attach_scales(file: Any, dimensions: dict[str, tuple[str, ...]]) -> None:
    """`dimensions` are by the path of each dataset. Their scales lie beside it."""
    scales = {path for path, names in dimensions.items() if names == (posixpath.basename(path),)}
    for path in sorted(scales):
        file[path].make_scale(posixpath.basename(path))
    for path in sorted(dimensions.keys() - scales):
        dataset = file[path]
        for axis, name in enumerate(dimensions[path]):
            dataset.dims[axis].attach_scale(dataset.parent[name])


def _describe(node: Any, **facts: Any) -> None:
    node.attrs.update(
        {name: np.bytes_(fact.encode()) if isinstance(fact, str) else fact for name, fact in facts.items()}
    )


def _mark_as_text(dataset: Any) -> None:
    """xarray needs this with h5netcdf, and fails on it with netCDF4, which decodes by itself.

    So it has HDF5's array type: the first reads that as a plain string, and the second passes over it.
    """
    dataset.attrs.create("_Encoding", np.array([b"utf-8"]), dtype=np.dtype(("S5", (1,))))


def _allocate(file: Any, name: str, shape: tuple[int, ...], dtype: Any) -> Any:
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    properties.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    return file.create_dataset(name, shape, dtype, dcpl=properties)


def _shares(saved: SavedSweep, count: int) -> list[_Share]:
    columns = saved.records["photon_energy"], saved.rows, record_checksums(saved.records)
    edges = [len(saved.records) * rank // count for rank in range(count + 1)]
    return [_Share(saved.path, start, *(column[start:stop] for column in columns)) for start, stop in pairwise(edges)]


def _write_functions(file: Any, header: Header, share: _Share, check: Callable[[], None]) -> None:
    functions, step = stored_functions(share.source, header, share.energies, share.rows), rows_per_chunk(header)
    for start in range(0, len(share.rows), step):
        chunk = np.array(list(islice(functions, step)))
        rows = slice(share.first + start, share.first + start + len(chunk))
        file["restart/functions"][rows] = chunk
        file["restart/checksum"][rows] = checksums(share.checksums[start : start + step], chunk)
        check()


def _verify_and_seal(path: Path, tables: dict[str, Array]) -> None:
    with writing_hdf5(path, "r+") as (file, _):
        whole = all(file[name][()].tobytes() == values.tobytes() for name, values in tables.items())
        file.attrs["checksum"] = read_tables(file)[1]
    with open_result_file(path) as result:
        whole = whole and bool(result.intact().all())
    if not whole:
        raise OSError("the file did not read back as it was written")

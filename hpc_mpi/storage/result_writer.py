"""Writing a result file, under a temporary name that takes the real one only after it reads back whole.

Rank 0 lays out the empty file alone, because every change of structure would be collective. All ranks
then open it through the MPI driver: rank 0 writes the tables, and each rank its share of the channel functions.
"""

import errno
import shutil
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.extraction.tables import tabulate
from hpc_mpi.storage.contents import Contents, remove_checkpoints
from hpc_mpi.storage.files import explaining_failure, parts_folder, publish
from hpc_mpi.storage.header import FORMAT_VERSION
from hpc_mpi.storage.result_file import (
    FORMAT_NAME,
    checksums,
    group_name,
    open_result_file,
    rows_per_chunk,
    tables_checksum,
)
from hpc_mpi.storage.variables import ENERGY, Variable, solve_variables, table_variables

_UNITS = {"photon_energy": "hartree", "seconds": "s"}
_UNITS |= dict.fromkeys(("outgoing", "fit_error", "fit_bias", "incoming"), "a.u.")


def hdf5_versions() -> dict[str, str]:
    return {"h5py": h5py.__version__, "HDF5": h5py.version.hdf5_version}


def hdf5_is_parallel() -> bool:
    return bool(h5py.get_config().mpi)


def write_result(path: Path, contents: Contents | None, comm: Any = None) -> None:
    """Collective over `comm`, whose rank 0 gives the contents and holds the lock. Without one, MPI is not used."""
    temporary, size = parts_folder(path) / "result.tmp", 1 if comm is None else comm.size
    with explaining_failure(path, temporary):
        tables, shares = {}, None
        if contents is not None:
            tables = _lay_out(temporary, contents)
            edges = [len(contents.records) * rank // size for rank in range(size + 1)]
            shares = [(edges[rank], contents.part(slice(*edges[rank : rank + 2]))) for rank in range(size)]
        first_row, share = shares[0] if comm is None and shares else comm.scatter(shares)
        with _opened(temporary, comm) as file:
            for name, values in tables.items():
                file[name][...] = values
            _write_functions(file, first_row, share)
        if comm is not None:
            comm.barrier()
        if contents is not None:
            _verify_and_seal(temporary, tables)
            publish(temporary, path)
            remove_checkpoints(path)


@contextmanager
def _opened(path: Path, comm: Any) -> Iterator[Any]:
    if comm is None or not hdf5_is_parallel():
        with h5py.File(path, "r+", locking=False) as file:
            yield file
        return
    with chdir(path.parent):  # MPI-IO overruns its buffers on long paths, and reads "a:b" as a file system
        file = h5py.File(path.name, "r+", driver="mpio", comm=comm)
    yield file
    file.close()  # collective, so not after an error: the other ranks may never get here


def _variables(contents: Contents) -> dict[str, Variable]:
    layout, records = contents.header.layout, contents.records
    variables = {f"/{name}": each for name, each in solve_variables(records).items()}
    for process in layout.job.light.processes:
        group = group_name(layout, process).rstrip("/")
        variables |= {f"{group}/{n}": each for n, each in table_variables(tabulate(layout, records, process)).items()}
    for name in records.dtype.names or ():
        variables[f"/restart/{name}"] = Variable((), records[name], _UNITS.get(name, "1"), name.replace("_", " "))
    waves = np.column_stack([layout.step_of_wave, layout.waves])
    variables["/restart/waves"] = Variable((), waves, "1", "step, n_core, l_core and l of each wave")
    variables["/restart/breakpoints"] = Variable((), layout.job.basis.breakpoints, "bohr", "distinct knots")
    return variables


def _lay_out(path: Path, contents: Contents) -> dict[str, Array]:
    """Make the file with every dataset allocated, and return what belongs in the tables."""
    header, variables = contents.header, _variables(contents)
    layout, job = header.layout, header.layout.job
    functions_shape = (len(contents.records), len(layout.waves), job.basis.splines)
    needed = 16 * int(np.prod(functions_shape)) + sum(v.values.nbytes + 2000 for v in variables.values())
    path.unlink(missing_ok=True)
    if shutil.disk_usage(path.parent).free < needed + 100_000:  # HDF5 and MPI-IO do not fail cleanly
        raise OSError(errno.ENOSPC, "")
    with h5py.File(path, "w", locking=False) as file:
        _describe(file, format=FORMAT_NAME.decode(), atom=job.atom.name, state=job.atom.state)
        _describe(file, initial_energy_units="hartree", **{f"version_{k}": v for k, v in header.versions.items()})
        file.attrs.update(format_version=FORMAT_VERSION, initial_energy=layout.initial_energy)
        for name, text in (("typed", job.text), ("resolved", header.to_json())):
            _describe(file.create_dataset(f"job/{name}", data=np.bytes_(text.encode() or b" ")), units="1")
        for name, each in variables.items():
            _describe(
                _allocate(file, name, each.values.shape, each.values.dtype), units=each.units, long_name=each.long_name
            )
        _describe(_allocate(file, "restart/functions", functions_shape, complex), units="a.u.")
        _describe(_allocate(file, "restart/checksum", functions_shape[:1], np.uint32), units="1")
        for process in job.light.processes:
            group = file[group_name(layout, process)]
            _describe(group, process=process.name)
            group.attrs["photons"] = process.photons
            for scale in (ENERGY, "L", "kappa", "channel"):
                group[scale].make_scale(scale)
        for name, each in variables.items():
            for axis, dimension in enumerate(each.dimensions):
                if not name.endswith(f"/{dimension}"):
                    file[name].dims[axis].attach_scale(file[name].parent[dimension])
    return {name: np.ascontiguousarray(each.values) for name, each in variables.items()}


def _describe(node: Any, **texts: str) -> None:
    node.attrs.update({name: np.bytes_(text.encode()) for name, text in texts.items()})


def _allocate(file: Any, name: str, shape: tuple[int, ...], dtype: Any) -> Any:
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
    properties.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
    return file.create_dataset(name, shape, dtype, dcpl=properties)


def _write_functions(file: Any, first_row: int, share: Contents) -> None:
    functions, step = share.functions(), rows_per_chunk(share.header.layout)
    for start in range(0, len(share.records), step):
        chunk = np.array(list(islice(functions, step)))
        rows = slice(first_row + start, first_row + start + len(chunk))
        file["restart/functions"][rows] = chunk
        file["restart/checksum"][rows] = checksums(share.records[start : start + step], chunk)


def _verify_and_seal(path: Path, tables: dict[str, Array]) -> None:
    with h5py.File(path, "r+", locking=False) as file:
        whole = all(file[name][()].tobytes() == values.tobytes() for name, values in tables.items())
        file.attrs["checksum"] = tables_checksum(file)
    with open_result_file(path) as result:
        whole = whole and bool(result.intact(result.records()).all())
    if not whole:
        raise OSError("the file did not read back as it was written")

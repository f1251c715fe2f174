"""The structure of a result file. Rank 0 makes it alone, because every change of structure would be collective."""

import posixpath
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from hpc_mpi.arrays import Array
from hpc_mpi.storage.checksum import checksum_of
from hpc_mpi.storage.datasets import Variable
from hpc_mpi.storage.dimensions import RESTART, plain_dimensions, plain_scales, runs_along_sweep, with_own_dimensions
from hpc_mpi.storage.guarded_file import writing_hdf5
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.migrations import FORMAT_VERSION
from hpc_mpi.storage.pieces import Pieces
from hpc_mpi.storage.result_file import FORMAT_NAME, FUNCTIONS, ROW_CHECKSUMS


class Datasets(NamedTuple):
    """Those of a piece, by path. Some have `rows` for its points, and the others are `shared` by all pieces."""

    rows: dict[str, Variable]
    shared: dict[str, Variable]
    attributes: dict[str, dict[str, Any]]  # of the groups

    @staticmethod
    def of(pieces: Pieces, records: Array) -> "Datasets":
        groups, names = pieces.groups(records), records.dtype.names or ()
        groups = {at: with_own_dimensions(at, group, groups["/"]) for at, group in groups.items()}
        found = Datasets({f"{RESTART}/{name}": Variable((), records[name], "a.u.", name) for name in names}, {}, {})
        for at, group in groups.items():
            found.attributes[at] = group.attributes
            for name, each in group.variables.items():
                is_rows = runs_along_sweep(at, name, groups, records.dtype)
                (found.rows if is_rows else found.shared)[posixpath.join(at, name)] = each
        return found

    @property
    def form(self) -> dict[str, Any]:
        """All that must be the same in every piece."""
        rows = {path: (each.values.dtype, each.values.shape[1:]) for path, each in self.rows.items()}
        shared = {path: checksum_of(each.values) for path, each in self.shared.items()}
        return rows | shared | {at: str(attributes) for at, attributes in self.attributes.items()}


class FileLayout(NamedTuple):
    """Of the datasets that the file's checksum covers, by path: how many bytes follow each, and those of one row.

    The others are `written` already, with these checksums.
    """

    form: dict[str, Any]
    bytes_after: dict[str, int]
    row_bytes: dict[str, int]
    written: dict[str, int]


def lay_out(path: Path, pieces: Pieces) -> FileLayout:
    """Make the file, with all that does not belong to a point, and with room for the rest."""
    header, count, sample = pieces.header, pieces.count, Datasets.of(pieces, pieces.ends)
    variables = sample.rows | sample.shared
    shapes = {name: (count, *each.values.shape[1:]) for name, each in sample.rows.items()}
    shapes |= {name: each.values.shape for name, each in sample.shared.items()}
    shapes |= {FUNCTIONS: (count, *header.functions_shape), ROW_CHECKSUMS: (count,)}
    unnamed = {name: shape for name, shape in shapes.items() if name.startswith(f"{RESTART}/")}
    variables |= {f"{RESTART}/{name}": each for name, each in plain_scales(unnamed.values()).items()}
    dimensions = {name: each.dimensions for name, each in variables.items()}
    dimensions |= {name: plain_dimensions(shape) for name, shape in unnamed.items()}
    with writing_hdf5(path, "w") as (file, _guard):
        written, datasets = _write_job(file, header), {}
        for name, (_, values, units, meaning) in variables.items():
            datasets[name] = dataset = _allocate(file, name, shapes.get(name, values.shape), values.dtype)
            _describe(dataset, units=units, long_name=meaning)
            if values.dtype.kind == "S":
                _mark_as_text(dataset)
            if name not in sample.rows:
                dataset[...] = written[name] = values
        for name, dtype, units in ((FUNCTIONS, complex, "a.u."), (ROW_CHECKSUMS, np.uint32, "1")):
            datasets[name] = _allocate(file, name, shapes[name], dtype)
            _describe(datasets[name], units=units)
        for at, attributes in sample.attributes.items():
            _describe(file[at], **attributes)
        _attach_scales(datasets, dimensions)
    row_bytes = {name: each.values[:1].nbytes for name, each in sample.rows.items()}
    sizes = {name: each.nbytes for name, each in written.items()} | {n: count * each for n, each in row_bytes.items()}
    backwards = sorted(sizes, reverse=True)
    bytes_after = dict(zip(backwards, accumulate(map(sizes.__getitem__, backwards), initial=0), strict=False))
    return FileLayout(sample.form, bytes_after, row_bytes, {name: checksum_of(each) for name, each in written.items()})


def _write_job(file: Any, header: Header) -> dict[str, Array]:
    _describe(file, format=FORMAT_NAME.decode(), format_version=FORMAT_VERSION)
    _describe(file, **header.job.atom.labels, **{f"version_{k}": v for k, v in header.versions.items()})
    texts = {"/job/typed": header.job.text, "/job/resolved": header.to_json()}
    written = {name: np.array(text.encode() or b" ") for name, text in texts.items()}
    for name, text in written.items():
        _describe(file.create_dataset(name, data=text), units="1")
    return written


def _attach_scales(datasets: dict[str, Any], dimensions: dict[str, tuple[str, ...]]) -> None:
    """Both are by the path of each dataset. Its scales lie beside it."""
    scales = {path for path, names in dimensions.items() if names == (posixpath.basename(path),)}
    for path in sorted(scales):
        datasets[path].make_scale(posixpath.basename(path))
    for path in sorted(dimensions.keys() - scales):
        for axis, name in enumerate(dimensions[path]):
            datasets[path].dims[axis].attach_scale(datasets[posixpath.join(posixpath.dirname(path), name)])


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

"""The files of an unfinished sweep: a header, and one checkpoint for each finished energy.

Each is an envelope: 8 bytes of magic, the format version and the CRC-32 of the rest as little-endian
32-bit integers, then the content.
"""

import json
import struct
import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import numpy as np

from hpc_mpi.extraction.layout import Layout, Point
from hpc_mpi.job.model import job_to_tables
from hpc_mpi.storage.files import write_atomically
from hpc_mpi.storage.header import FORMAT_VERSION, Header, check_version

_MAGIC = b"hpc_mpi\0"
_ENVELOPE = struct.Struct("<8sII")


class Damaged(Exception):
    """A file that does not hold what was written to it."""


class Foreign(Exception):
    """A sound checkpoint of another sweep."""


def _seal(path: Path, content: bytes) -> None:
    write_atomically(path, _ENVELOPE.pack(_MAGIC, FORMAT_VERSION, zlib.crc32(content)) + content)


def _unseal(path: Path) -> bytes:
    data = path.read_bytes().ljust(_ENVELOPE.size)
    (magic, version, checksum), content = _ENVELOPE.unpack_from(data), data[_ENVELOPE.size :]
    if magic != _MAGIC or checksum != zlib.crc32(content) or not 0 < version < 256:
        raise Damaged(path)
    check_version(version, path)
    return content


def header_path(folder: Path) -> Path:
    return folder / "header"


def write_header(folder: Path, header: Header) -> None:
    _seal(header_path(folder), json.dumps([header.to_json(), header.layout.job.text]).encode())


def read_header(folder: Path) -> Header:
    return Header.from_json(*json.loads(_unseal(header_path(folder))))


def point_path(folder: Path, photon_energy: float) -> Path:
    return folder / f"{float(photon_energy)!r}.point"


def point_paths(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.point"))


@lru_cache(maxsize=1)
def fingerprint(layout: Layout) -> bytes:
    tables = job_to_tables(layout.job)
    identity = json.dumps([tables["atom"], tables["light"], tables["basis"], layout.shells], sort_keys=True)
    return struct.pack("<I", zlib.crc32(identity.encode()))


def write_point(folder: Path, layout: Layout, point: Point) -> None:
    path = point_path(folder, float(point.record["photon_energy"]))
    if point.record["failed"]:  # a failure to reach a tighter tolerance must not replace a number
        with suppress(FileNotFoundError, Damaged):
            if not read_point(path, layout).record["failed"]:
                return
    _seal(path, fingerprint(layout) + point.record.tobytes() + point.functions.astype("<c16").tobytes())


def read_point(path: Path, layout: Layout) -> Point:
    content, own = _unseal(path), fingerprint(layout)
    if not content.startswith(own):
        raise Foreign(path)
    record = np.frombuffer(content, layout.record_type, 1, len(own)).reshape(()).copy()
    functions = np.frombuffer(content, "<c16", offset=len(own) + record.nbytes)
    return Point(record, functions.reshape(len(layout.waves), -1))

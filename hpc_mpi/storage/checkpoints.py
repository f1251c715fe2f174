"""The small files of an unfinished sweep: its header, and the one for each point that formats 1 and 2 had.

Each is an envelope: 8 bytes of magic, the format version and the CRC-32 of the rest as little-endian
32-bit integers, then the content.
"""

import json
import struct
import zlib
from pathlib import Path

import numpy as np

from hpc_mpi.job.records import Point
from hpc_mpi.storage.files import write_atomically
from hpc_mpi.storage.header import Header
from hpc_mpi.storage.migrations import (
    FORMAT_VERSION,
    check_version,
    fingerprint_of_version_1,
    migrated_records,
    stored_type,
)

POINT_SUFFIX = ".point"

_MAGIC = b"hpc_mpi\0"
_ENVELOPE = struct.Struct("<8sII")


class Damaged(Exception):
    """A file that does not hold what was written to it."""


class Foreign(Exception):
    """A sound checkpoint of another sweep."""


def seal(path: Path, content: bytes) -> None:
    write_atomically(path, _ENVELOPE.pack(_MAGIC, FORMAT_VERSION, zlib.crc32(content)) + content)


def unseal(path: Path) -> tuple[bytes, int]:
    data = path.read_bytes().ljust(_ENVELOPE.size)
    (magic, version, checksum), content = _ENVELOPE.unpack_from(data), data[_ENVELOPE.size :]
    if magic != _MAGIC or checksum != zlib.crc32(content) or not 0 < version < 256:
        raise Damaged(path)
    check_version(version, path)
    return content, version


def header_path(folder: Path) -> Path:
    return folder / "header"


def write_header(folder: Path, header: Header) -> None:
    seal(header_path(folder), json.dumps([header.to_json(), header.job.text]).encode())


def read_header(folder: Path) -> Header:
    content, version = unseal(header_path(folder))
    resolved, typed = json.loads(content)
    return Header.from_json(resolved, typed, version)


def point_path(folder: Path, photon_energy: float) -> Path:
    return folder / f"{float(photon_energy)!r}{POINT_SUFFIX}"


def read_point(path: Path, header: Header) -> Point:
    content, version = unseal(path)
    own = fingerprint_of_version_1(header.job, header.facts) if version == 1 else header.fingerprint
    if int.from_bytes(content[:4], "little") != own:
        raise Foreign(path)
    record = np.frombuffer(content, stored_type(header.record_type, header.job.run, version), 1, 4).reshape(())
    functions = np.frombuffer(content, "<c16", offset=4 + record.nbytes)
    return Point(migrated_records(record, header.record_type), functions.reshape(header.functions_shape))

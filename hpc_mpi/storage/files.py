"""Names of the files of a sweep, and writes that a crash cannot leave half done."""

import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hpc_mpi.errors import StorageError

LONGEST_NAME = 255


def followed(result: Path) -> Path:
    """A link to a result stands for that file. Renaming onto the link would replace the link alone."""
    result = Path(os.path.expanduser(result))
    return Path(os.path.realpath(result)) if os.path.islink(result) else result


def parts_folder(result: Path) -> Path:
    """Where an unfinished sweep keeps its checkpoints."""
    name = os.fsencode(result.name)
    if len(name) > LONGEST_NAME - len(".parts"):
        name = name[:200].decode(errors="ignore").encode() + b"-%08x" % zlib.crc32(name)
    return result.with_name(os.fsdecode(name) + ".parts")


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def publish(temporary: Path, final: Path) -> None:
    _sync(temporary)
    os.replace(temporary, final)
    with suppress(OSError):  # some network file systems cannot sync a folder
        _sync(final.parent)


@contextmanager
def explaining_failure(path: Path, temporary: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:  # h5py raises both
        with suppress(OSError):
            temporary.unlink()
        code = getattr(error, "errno", None)
        raise StorageError(
            f"Cannot write {path}: {os.strerror(code) if code else error}. The finished points are safe. "
            "Free some space or mend the folder, then run the same command again."
        ) from error


def write_atomically(path: Path, content: bytes) -> None:
    temporary = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    with explaining_failure(path, temporary):
        temporary.write_bytes(content)
        publish(temporary, path)

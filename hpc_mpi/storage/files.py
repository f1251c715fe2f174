"""Names of the files of a sweep, and writes that a crash cannot leave half done."""

import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex

from hpc_mpi.errors import StorageError, cure_for_no_room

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


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # some network file systems cannot
        _sync(folder)


def publish(temporary: Path, final: Path) -> None:
    _sync(temporary)
    os.replace(temporary, final)
    sync_folder(final.parent)


def names_in(folder: Path, suffix: str) -> Iterator[str]:
    """One by one, since an earlier release may have left a million."""
    with suppress(FileNotFoundError, NotADirectoryError), os.scandir(folder) as found:
        yield from (each.name for each in found if each.name.endswith(suffix))


def remove_temporaries(folder: Path) -> None:
    """Those of runs that were killed."""
    for path in folder.glob("*.tmp*"):
        path.unlink(missing_ok=True)


def storage_failure(path: Path, error: Exception) -> StorageError:
    code = getattr(error, "errno", None)
    return StorageError(
        f"Cannot write {path}: {os.strerror(code) if code else error}. The finished points are safe. "
        f"{cure_for_no_room(error) or 'Check the disk and the folder'}, then run the same command again."
    )


@contextmanager
def explaining_failure(path: Path, temporary: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, RuntimeError) as error:  # h5py raises both
        with suppress(OSError):
            temporary.unlink()
        raise storage_failure(path, error) from error


def write_atomically(path: Path, content: bytes) -> None:
    temporary = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    with explaining_failure(path, temporary):
        temporary.write_bytes(content)
        publish(temporary, path)


def replace_whole(path: Path, content: bytes) -> None:
    """For a file that the user names, such as a figure. After an OSError an older one is as it was."""
    if path.exists() and not path.is_file():  # a pipe or a device must stay one
        path.write_bytes(content)
        return
    final = followed(path)
    temporary = final.with_name(f".hpc_mpi-{token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            with suppress(OSError):  # there is no older one, or the file system has no modes
                shutil.copymode(final, temporary)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, final)
    finally:
        with suppress(OSError):
            temporary.unlink()

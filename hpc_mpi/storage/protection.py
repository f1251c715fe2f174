"""Who may read and replace a file. The mode counts for root too, whom the system would let do anything."""

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path

from hpc_mpi.errors import InputError
from hpc_mpi.storage.files import parts_folder

_READ, _WRITE, _ALL = 0o444, 0o222, 0o777


def check_readable(path: Path) -> None:
    """Raises OSError. A path that does not exist passes."""
    if path.exists() and not (path.stat().st_mode & _READ and os.access(path, os.R_OK)):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def refuse_protected(path: Path) -> None:
    """Before a file is written. Renaming another onto it would ask only its folder."""
    if os.path.exists(path) and not (path.stat().st_mode & _WRITE and os.access(path, os.W_OK)):
        raise InputError(f"{path} is write-protected. Choose another output with -o, or allow it with chmod u+w.")
    folder = next((each for each in path.parents if os.path.exists(each)), None)
    # Windows marks folders such as Documents as read-only, and means nothing by it.
    if os.name == "posix" and folder is not None and not folder.stat().st_mode & _WRITE:
        raise InputError(
            f"The folder {folder.absolute()} is write-protected. Choose another output with -o, "
            "or allow it with chmod u+w."
        )


def protect_parts(result: Path) -> None:
    """Checkpoints are as private as their result. Their folder also keeps its mode while --fresh has removed it."""
    with suppress(OSError):  # there is no result yet, or the file system has no modes
        folder, mode = parts_folder(result), result.stat().st_mode & _ALL
        folder.chmod(folder.stat().st_mode & stat.S_ISGID | stat.S_IRWXU | mode | (mode & _READ) >> 2)


def inherit_protection(new: Path, result: Path) -> None:
    """Give the file that will replace a result its mode, and its group and owner as far as this user may."""
    with suppress(OSError):
        if not result.exists():
            new.chmod(parts_folder(result).stat().st_mode & (_READ | _WRITE))
            return
        old = result.stat()
        new.chmod(old.st_mode & _ALL)
        os.chown(new, -1, old.st_gid)
        os.chown(new, old.st_uid, -1)

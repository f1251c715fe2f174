"""One writer at a time. The operating system drops the lock of a process that dies.

It is a lock of `fcntl`, since on GPFS one of `flock` holds only within a node. Threads share it, so they take turns.
"""

import errno
import os
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hpc_mpi.errors import InputError, cure_for_no_room
from hpc_mpi.storage.files import parts_folder, storage_failure
from hpc_mpi.storage.protection import protect_parts, refuse_protected

# The ranks of a launcher that was just killed take a moment to follow it.
PATIENCE_SECONDS = 2.5


@contextmanager
def locked(result: Path, warn: Callable[[str], None]) -> Iterator[None]:
    """Makes the parts folder, and removes it afterwards if nothing is left in it."""
    try:
        if result.exists() and not result.is_file():  # such as /dev/null, which root could replace
            raise OSError(errno.EINVAL, "it is a folder" if result.is_dir() else "it is not a plain file")
        path = parts_folder(result) / "lock"
        refuse_protected(result)
        refuse_protected(path)
        descriptor = _acquire(result, path, warn)
    except OSError as error:
        if cure_for_no_room(error):
            raise storage_failure(result, error) from None
        raise InputError(f"Cannot write {result}: {error.strerror}. Choose another output with -o.") from None
    try:
        protect_parts(result)
        yield
    finally:
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)
        with suppress(OSError):
            path.parent.rmdir()


def _acquire(result: Path, path: Path, warn: Callable[[str], None]) -> int:
    import fcntl  # not on Windows, where results are only read

    give_up = time.monotonic() + PATIENCE_SECONDS
    while True:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            holder = os.read(descriptor, 200).decode(errors="replace") or "unnamed"
            os.close(descriptor)
            if time.monotonic() > give_up:
                raise InputError(
                    f"Another run ({holder}) is writing {result}. Wait for it, or choose another output with -o."
                ) from None
            time.sleep(0.1)
            continue
        except OSError as error:
            warn(f"This file system has no locks ({error.strerror}). Do not start two runs on {result} at once.")
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):  # else its last holder removed it meanwhile
                with suppress(OSError):  # the lock holds on a full disk too, though it cannot say whose it is
                    os.ftruncate(descriptor, 0)
                    os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}".encode())
                return descriptor
        os.close(descriptor)

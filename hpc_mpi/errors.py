"""The errors that a user can cure, and the one warning."""

import errno

_CURES_FOR_NO_ROOM = {
    errno.ENOSPC: "Free some space",
    errno.EDQUOT: "Free some of your disk quota",
    errno.EFBIG: "Raise the limit on a file's size (`ulimit -f`)",
}


class InputError(ValueError):
    """A bad job, result file or software stack. The message names the cause and the cure."""


class StorageError(OSError):
    """A result, a checkpoint, a figure or the output could not be written. What was finished before is safe."""


class SolverError(RuntimeError):
    """PETSc, SLEPc or MUMPS failed where no point could go on without it. The message names the cure."""


class ResultWarning(UserWarning):
    """Numbers were returned, but some are missing or doubtful."""


CURABLE = (InputError, SolverError, OSError, MemoryError)
"""These end a command with one line. Any other is a fault of the program, and keeps its traceback."""


def cure_for_no_room(error: BaseException) -> str:
    """The start of a sentence, or nothing if the error has another cause."""
    return _CURES_FOR_NO_ROOM.get(getattr(error, "errno", None) or 0, "")


def cause_and_cure(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Ask for more, or take fewer ranks on each node or a smaller job."
    if isinstance(error, OSError) and error.strerror:
        cure = cure_for_no_room(error) or "Check its path, permissions and disk"
        return f"Cannot use {error.filename or 'a file'}: {error.strerror}. {cure}."
    return str(error)

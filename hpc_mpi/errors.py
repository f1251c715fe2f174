"""The errors that a user can cure, and the one warning."""


class InputError(ValueError):
    """A bad job, result file or software stack. The message names the cause and the cure."""


class StorageError(OSError):
    """A result or checkpoint could not be written. What was finished before is safe."""


class SolverError(RuntimeError):
    """PETSc, SLEPc or MUMPS failed where no point could go on without it. The message names the cure."""


class ResultWarning(UserWarning):
    """Numbers were returned, but some are missing or doubtful."""


CURABLE = (InputError, SolverError, OSError, MemoryError)
"""These end a command with one line. Any other is a fault of the program, and keeps its traceback."""


def cause_and_cure(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "Out of memory. Ask for more, or take fewer ranks on each node or a smaller job."
    if isinstance(error, OSError) and error.strerror:
        return f"Cannot use {error.filename or 'a file'}: {error.strerror}. Check its path, permissions and disk."
    return str(error)

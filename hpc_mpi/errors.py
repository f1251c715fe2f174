"""The errors that a user can cure, and the one warning."""


class InputError(ValueError):
    """A bad job, result file or software stack. The message names the cause and the cure."""


class StorageError(OSError):
    """A result or checkpoint could not be written. What was finished before is safe."""


class ResultWarning(UserWarning):
    """Numbers were returned, but some are missing or doubtful."""

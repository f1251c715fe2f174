"""The errors that a user can cure."""


class InputError(ValueError):
    """A bad job, result file or software stack. The message names the cause and the cure."""


class StorageError(OSError):
    """A result or checkpoint could not be written. What was finished before is safe."""

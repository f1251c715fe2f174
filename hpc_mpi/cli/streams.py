"""Standard output and error that cannot end a command, though a pipe closes or a disk fills."""

import os
from collections.abc import Callable
from io import FileIO, TextIOWrapper
from typing import Any

from hpc_mpi.errors import StorageError, cure_for_no_room


class Stream:
    """After its first failure it discards what it is given, and `check` tells of that."""

    def __init__(self, stream: Any) -> None:
        # After `>&-` there is none. One that refuses every write takes its number, before a result file can.
        self._stream = stream or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
        self._failure: OSError | None = None
        self._is_unbuffered = isinstance(getattr(stream, "buffer", None), FileIO)
        if self._is_unbuffered:  # as with PYTHONUNBUFFERED. Only a buffer notices that a write was short
            self._stream = os.fdopen(
                stream.fileno(), "w", encoding=stream.encoding, errors=stream.errors, closefd=False
            )
        if isinstance(self._stream, TextIOWrapper) and self._stream.errors != "backslashreplace":
            self._stream.reconfigure(errors="replace")  # a batch job may run in an ASCII locale

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        if self._is_unbuffered:
            self.flush()
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def check(self) -> None:
        """A reader that has seen enough, as in `hpc-mpi export … | head`, is no failure."""
        self.flush()
        if self._failure and not isinstance(self._failure, BrokenPipeError):
            cure = cure_for_no_room(self._failure) or "Check where it is sent"
            raise StorageError(
                f"Cannot write the standard output: {self._failure.strerror}. It is incomplete. "
                f"{cure}, or send it elsewhere."
            )

    def _attempt(self, action: Callable[..., Any], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            self._failure = error
            with open(os.devnull, "w") as nowhere:  # else Python would fail again as it exits
                os.dup2(nowhere.fileno(), self._stream.fileno())

"""SIGUSR1, SIGTERM and Ctrl-C as a request to stop. It imports nothing heavy, so it can be in place at once."""

import ctypes
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_STOPS = ("SIGUSR1", "SIGTERM", "SIGINT")
_CRASHES = ("SIGABRT", "SIGBUS", "SIGFPE", "SIGILL", "SIGSEGV")
_SIGACTION_BYTES = 512  # more than any system's struct takes

_received: list[str] = []


def _note(number: int, _: object) -> None:
    _received.append(signal.Signals(number).name)


def received() -> str:
    """The name of the first such signal, if one has come."""
    return _received[0] if _received else ""


@contextmanager
def keeping_handlers() -> Iterator[None]:
    """Puts the handlers back afterwards. Python knows nothing of those that C libraries set, such as MPI's."""
    sigaction = ctypes.CDLL(None).sigaction
    before = {signal.Signals[name]: ctypes.create_string_buffer(_SIGACTION_BYTES) for name in _STOPS + _CRASHES}
    for number, action in before.items():
        sigaction(number, None, action)
    try:
        yield
    finally:
        for number, action in before.items():
            sigaction(number, action, None)


@contextmanager
def catching() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGUSR1) is _note:
        yield
        return
    with keeping_handlers():
        before = {name: signal.signal(signal.Signals[name], _note) for name in _STOPS}
        try:
            yield
        finally:
            for name, handler in before.items():
                signal.signal(signal.Signals[name], signal.SIG_DFL if handler is None else handler)
            _received.clear()  # or it would stop the next run of another thread

"""SIGUSR1, SIGTERM and Ctrl-C as a request to stop. It imports nothing heavy, so it can be in place at once."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_received: list[str] = []


def _note(number: int, _: object) -> None:
    _received.append(signal.Signals(number).name)


def received() -> str:
    """The name of the first such signal, if one has come."""
    return _received[0] if _received else ""


@contextmanager
def catching() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGUSR1) is _note:
        yield
        return
    _received.clear()
    before = {number: signal.signal(number, _note) for number in (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

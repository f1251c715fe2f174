"""What a run tells its user: a bar on a terminal, and plain timed lines in a batch log."""

import sys
import time
from contextlib import suppress
from typing import Any


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


class Progress:
    def __init__(self, silent: bool = False) -> None:
        self.is_silent, self._bar = silent, None
        self._started = self._last_line = time.monotonic()
        self._first: tuple[float, int] | None = None

    def say(self, message: str) -> None:
        if not self.is_silent:
            line = message if sys.stderr.isatty() else f"[{time.strftime('%H:%M:%S')}] {message}"
            with suppress(OSError):  # the work goes on though nobody listens
                print(line, file=sys.stderr, flush=True)

    def update(self, done: int, total: int) -> None:
        if self.is_silent:
            return
        now = time.monotonic()
        first = self._first is None
        since, before = self._first = self._first or (now, done)
        if sys.stderr.isatty():
            self._bar = bar = self._bar or _start_bar()
            bar.update(bar.task_ids[0], completed=done, total=total)
        elif first or now - self._last_line >= min(300, max(2, (now - self._started) / 5)):
            left = (
                f", about {duration((now - since) * (total - done) / (done - before))} left"
                if before + 1 < done < total
                else ""
            )
            self.say(f"{done}/{total} points{left}")
            self._last_line = now

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
        self._bar = None


def _start_bar() -> Any:
    from rich import console, progress

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    bar = progress.Progress("points", *columns, console=console.Console(file=sys.stderr), refresh_per_second=4)
    bar.add_task("")
    bar.start()
    return bar

"""How a run ends, and when it must: at its own time limit, or shortly before Slurm's."""

import os
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass


@dataclass(frozen=True)
class Outcome:
    stopped_by: str = ""
    failed_points: int = 0
    has_points: bool = False


class Stopped(Exception):
    """Leaves the unfinished point behind. The argument says why."""


def seconds_allowed(max_time: float | None) -> float:
    """From now. Some of Slurm's time is kept back for writing the result."""
    left = _slurm_seconds_left()
    if left < float("inf"):
        left -= min(300, max(10, 0.05 * left))
    return min(left, float("inf") if max_time is None else max_time)


def _slurm_seconds_left() -> float:
    job = os.environ.get("SLURM_JOB_ID")
    if job is None:
        return float("inf")
    if "SLURM_ARRAY_TASK_ID" in os.environ:  # one task's own id is also that of the whole array
        job = f"{os.environ.get('SLURM_ARRAY_JOB_ID', job)}_{os.environ['SLURM_ARRAY_TASK_ID']}"
    unfiltered = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    # squeue comes first, since it knows of a limit that was changed after the start.
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        command = ["squeue", "--noheader", "--jobs", job, "--format", "%L"]
        answer = subprocess.check_output(
            command, env=unfiltered, stderr=subprocess.DEVNULL, text=True, timeout=10
        ).split()
        days, _, clock = answer[0].rpartition("-") if len(answer) == 1 else ("", "", "")
        parts = reversed([int(part) for part in clock.split(":")])
        return 86400 * int(days or 0) + sum(part * 60**place for place, part in enumerate(parts))
    end = os.environ.get("SLURM_JOB_END_TIME", "")
    return int(end) - time.time() if end.isdigit() and int(end) else float("inf")

"""Kills at random moments, after each of which no finished point may be lost or changed: `make soak KILLS=1000`."""

import os
import signal
import sys
import tempfile
import time
import warnings
from collections import Counter
from contextlib import chdir, suppress
from pathlib import Path

import numpy as np
from support import assert_close, checkpoints, finish, helium, hydrogen, saved, solve, start, sweep, wait_until

import hpc_mpi

ADAPTIVE = {"start": "7.5 eV", "stop": "12.5 eV", "tolerance": 0.002, "count": 33}
JOBS = {
    "krylov": hydrogen(sweep(500)),
    "fits on the collector": hydrogen(sweep(300), solver={"fit_on": "collector"}),
    "mumps": hydrogen(sweep(300), solver={"method": "mumps"}),
    "mumps in groups": hydrogen(sweep(200), solver={"method": "mumps", "ranks_per_group": 2}),
    "adaptive": hydrogen(ADAPTIVE),
    "helium": helium(sweep(60, "15 eV", "30 eV")),
}


def finished_points() -> dict[float, bytes]:
    with suppress(hpc_mpi.InputError):  # nothing is stored yet, or all is lost and the caller will tell
        result = hpc_mpi.open_result("job.h5")
        return {energy: sigma.tobytes() for energy, sigma in zip(result.photon_ev, result.sigma_au, strict=True)}
    return {}


def run_and_kill(name: str, random: np.random.Generator) -> tuple[str, int]:
    """The moment, and the exit status. Ranks is 0 for no launcher, where the embedded back end may take a turn."""
    ranks, moment = int(random.integers(4)), random.choice(["start", "sweep", "write"], p=[0.1, 0.7, 0.2])
    embedded = {"HPC_MPI_BACKEND": "embedded", "HPC_MPI_PROCESSES": "2"}
    (temporary := Path("job.h5.parts/result.tmp")).unlink(missing_ok=True)
    goal = len(checkpoints()) + random.integers(1, 30)
    limit = ["--max-time", "0.1s"] * (moment == "write")
    process = start("run", "job.toml", *limit, ranks=ranks, env=embedded if not ranks and "mumps" not in name else {})
    is_time = {"start": lambda: True, "sweep": lambda: len(checkpoints()) >= goal, "write": temporary.exists}[moment]
    wait_until(lambda: is_time() or process.poll() is not None)
    time.sleep(random.uniform(0, 1 if moment == "start" else 0.03))
    written = {float(path.stem) for path in checkpoints()}
    with suppress(OSError):
        if process.poll() is None:
            threads = Path(f"/proc/{process.pid}/task").iterdir()
            children = [int(pid) for thread in threads for pid in (thread / "children").read_text().split()]
            os.kill(random.choice([process.pid, *children]), signal.SIGKILL)
    status = finish(process, None).returncode
    assert len(finished_points()) >= len(written), name
    return moment, status


def soak(name: str, random: np.random.Generator, kills: Counter) -> None:
    saved(JOBS[name])
    known, status = {}, None
    while status != 0:
        moment, status = run_and_kill(name, random)
        kills[moment] += status not in (0, 75)
        before, known = known, finished_points()
        assert before.items() <= known.items(), name
    survivor, undisturbed = hpc_mpi.open_result("job.h5"), solve(JOBS[name])
    assert list(survivor.status) == list(undisturbed.status), name
    sound = undisturbed.status == "ok"  # right on a pole there is no number to compare
    assert_close(survivor.sigma[sound], undisturbed.sigma[sound], 1e-6)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hpc_mpi.ResultWarning)
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMPI_MCA_btl="^tcp", OMPI_MCA_oob_tcp_if_include="lo")
    os.environ.update(OMPI_MCA_odls_base_sigkill_timeout="0")
    random, kills, sweeps = np.random.default_rng(0), Counter(), 0
    while kills.total() < int(sys.argv[1]):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            soak(name := list(JOBS)[sweeps % len(JOBS)], random, kills)
        sweeps += 1
        print(f"{name}: nothing lost in {kills.total()} kills so far, {dict(kills)}", flush=True)

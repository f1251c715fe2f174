"""The scripts of slurm/, on the private Slurm that `make test-slurm` starts."""

import os
import re
import subprocess
import time
from pathlib import Path

import pytest
from support import COMMAND, ROOT, assert_same_sweep, checkpoints, helium, hydrogen, saved, solve, sweep, wait_until

import hpc_mpi

pytestmark = [
    pytest.mark.slurm,
    pytest.mark.skipif("HPC_MPI_PRIVATE_SLURM" not in os.environ, reason="only on the private Slurm"),
]
ENDLESS = sweep(50_000)


def slurm(*words):
    environment = os.environ | {"PATH": f"{Path(COMMAND).parent}:{os.environ['PATH']}"}
    return subprocess.run(words, env=environment, capture_output=True, text=True, check=True).stdout.strip()


def submit(*words):
    return slurm("sbatch", "--parsable", "--output=log", *map(str, words))


def outcome(number):
    """The job's exit status and restarts, and its log, once it has ended."""
    wait_until(lambda: time.sleep(0.3) or not slurm("squeue", "--noheader", "--jobs", number), 240)
    shown = slurm("scontrol", "show", "job", number)
    return *(int(re.search(rf"\b{key}=(\d+)", shown)[1]) for key in ("ExitCode", "Restarts")), Path("log").read_text()


@pytest.mark.parametrize(
    ("script", "options", "solver"),
    [
        ("one-node.sh", [], {}),
        ("many-nodes.sh", ["--nodes=1", "--ntasks-per-node=4"], {"method": "mumps", "ranks_per_group": 2}),
    ],
)
def test_scripts_finish_a_sweep(script, options, solver):
    status, _, log = outcome(submit(*options, ROOT / "slurm" / script, saved(helium(solver=solver))))
    assert (status, log.count("Finished"), log.count("2 group(s)")) == (0, 1, 1), log
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(helium()), 1e-6)


def test_warning_signal_requeue_and_finish():
    """Once it runs, its limit is lowered until the warning is due, and the job is cut short so that it can finish."""
    number = submit("--time=60", "--signal=USR1@1800", ROOT / "slurm/requeue.sh", saved(hydrogen(ENDLESS)))
    wait_until(checkpoints)
    saved(hydrogen(["20 eV", "25 eV"]))
    slurm("scontrol", "update", f"JobId={number}", "TimeLimit=20")
    wait_until(lambda: time.sleep(0.1) or "Stopped by SIGUSR1" in Path("log").read_text())
    slurm("scontrol", "update", f"JobId={number}", "TimeLimit=60")
    status, restarts, log = outcome(number)
    assert (status, restarts, log.count("Stopped by SIGUSR1"), log.count("Finished")) == (0, 1, 1, 1), log
    before, after = map(int, re.findall(r"Points: (\d+) ok", log))
    assert len(hpc_mpi.open_result("job.h5").sigma) == after == before + 2


def test_the_time_limit_is_honoured_with_no_flag():
    saved(hydrogen(ENDLESS))
    status, _, log = outcome(
        submit("--time=1", "--ntasks=2", "--wrap", "sleep 42; srun --mpi=pmix hpc-mpi run job.toml")
    )
    assert (status, log.count("Stopped by the time limit")) == (75, 1), log
    assert len(hpc_mpi.open_result("job.h5").sigma)


def test_mpirun_within_a_job():
    saved(hydrogen())
    status, _, log = outcome(submit("--ntasks=2", "--wrap", "mpirun --bind-to none hpc-mpi run job.toml"))
    assert (status, log.count("2 group(s)")) == (0, 1), log


@pytest.mark.parametrize("plugin", ["none", "pmi2"])
def test_a_launcher_that_does_not_match_is_refused(plugin):
    saved(hydrogen())
    status, _, log = outcome(submit("--ntasks=2", "--wrap", f"srun --mpi={plugin} hpc-mpi run job.toml"))
    assert (status, log.count("--mpi=pmix")) == (2, 1), log
    assert sorted(path.name for path in Path().iterdir()) == ["job.toml", "log"]

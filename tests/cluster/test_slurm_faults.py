"""What a cluster does to a job. These disturb every other job, so they have the private Slurm to themselves."""

import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from private_slurm import only_there, outcome, slurm, submit
from support import ROOT, assert_same_sweep, checkpoints, hydrogen, saved, solve, sweep, wait_until

import hpc_mpi

pytestmark = [pytest.mark.slurm_faults, only_there]
REQUEUE = ("--nodes=3", "--ntasks=3", ROOT / "slurm/requeue.sh")
SHORT = hydrogen(["20 eV", "25 eV"])


def under_way(*words):
    """An endless sweep with some points done. Its job file then shrinks, so that it can end after a restart."""
    saved(hydrogen(sweep(50_000)))
    number = submit(*words, "job.toml")
    wait_until(lambda: time.sleep(0.1) or len(checkpoints()) > 30)
    saved(SHORT)
    return number, hpc_mpi.open_result("job.h5")


def assert_nothing_lost(before):
    after = hpc_mpi.open_result("job.h5")
    assert after.pending == 0
    assert (after.sigma[np.searchsorted(after.photon_ev, before.photon_ev)] == before.sigma).all()
    assert after.sigma[-2:] == pytest.approx(solve(SHORT).sigma, rel=1e-10, abs=0)


@pytest.mark.parametrize("node", ["n1", "n3"], ids=["that of the script and rank 0", "another"])
def test_a_node_dies(node):
    number, before = under_way(*REQUEUE)
    power = Path(os.environ["HPC_MPI_PRIVATE_SLURM"], f"{node}.power")
    os.kill(int(power.read_text()), signal.SIGKILL)
    wait_until(lambda: time.sleep(1) or "down" in slurm("sinfo", "--noheader", "--nodes", node, "--format", "%T"))
    power.unlink()
    status, restarts, log = outcome(number)
    assert (status, restarts) == (0, 1), log
    assert_nothing_lost(before)


def test_preemption():
    number, before = under_way(*REQUEUE)
    submit("--partition=urgent", "--nodes=3", "--ntasks=24", "--output=urgent", "--wrap", "true")
    status, restarts, log = outcome(number)
    assert (status, restarts) == (0, 1), log
    assert_nothing_lost(before)


def test_a_cancelled_job_stays_so_and_goes_on_with_other_nodes():
    number, before = under_way(*REQUEUE)
    slurm("scancel", number)
    assert outcome(number)[1] == 0
    assert outcome(submit("--nodes=2", "--ntasks=5", ROOT / "slurm/many-nodes.sh", "job.toml"))[0] == 0
    assert_nothing_lost(before)


def test_the_task_with_the_id_of_its_array_requeues_itself_alone():
    number, before = under_way("--array=1-2", ROOT / "slurm/array.sh", saved(hydrogen(), "first.toml"))
    wait_until(Path("first.h5").exists)
    slurm("scancel", "--signal=USR1", f"{number}_2")
    outcome(number)
    restarts = ["Restarts=1" in slurm("scontrol", "show", "job", f"{number}_{task}") for task in (1, 2)]
    assert restarts == [False, True]
    assert_same_sweep(hpc_mpi.open_result("first.h5"), solve(hydrogen()))
    assert_nothing_lost(before)

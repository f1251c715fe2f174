"""What Slurm tells a job through its environment."""

import pytest
from support import hydrogen, python, saved

from hpc_mpi.planning.machine import node_memory


@pytest.mark.parametrize(("each", "megabytes"), [("256", 512), ("256M", 512), ("0.5g", 1024), ("1024KB", 2)])
def test_memory_may_have_a_unit(monkeypatch, each, megabytes):
    monkeypatch.delenv("SLURM_MEM_PER_NODE", raising=False)
    monkeypatch.setenv("SLURM_MEM_PER_CPU", each)
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "2")
    assert node_memory() == megabytes * 2**20


def test_the_function_refuses_copies_that_cannot_find_each_other():
    code = (
        "import hpc_mpi; from mpi4py import MPI; hpc_mpi.run(hpc_mpi.load_job('job.toml'), 'a.h5', comm=MPI.COMM_WORLD)"
    )
    saved(hydrogen())
    assert "would all be rank 0" in python(code, status=1, env={"PMI_SIZE": "2"}).stderr

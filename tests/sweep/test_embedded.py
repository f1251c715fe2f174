"""The back end for machines with no MPI and no PETSc, against the one with them."""

import os
import signal
from pathlib import Path

import pytest
from support import (
    assert_close,
    assert_same_sweep,
    checkpoints,
    cli,
    columns,
    finish,
    helium,
    hydrogen,
    python,
    saved,
    solve,
    start,
    sweep,
    wait_until,
)

import hpc_mpi

ALONE = {"HPC_MPI_BACKEND": "embedded", "HPC_MPI_PROCESSES": "1"}
THREE = ALONE | {"HPC_MPI_PROCESSES": "3"}
RABBITT = {"photons": 1, "scheme": "rabbitt", "second": {"energy": "3 eV"}}


@pytest.mark.parametrize(
    ("job", "env"),
    [
        (helium(solver={"fit_on": "collector"}), THREE),
        (helium("5 eV", state="1s2s 3S"), ALONE),
        (hydrogen(sweep(3, "20 eV", "30 eV"), RABBITT), ALONE),
        (hydrogen({"start": "7.5 eV", "stop": "10.1 eV", "tolerance": 0.05, "count": 9}), THREE),
    ],
)
def test_it_gives_the_numbers_of_petsc(job, env):
    import h5py

    assert "Back end: embedded" in cli("run", saved(job), env=env).stderr
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job), 1e-6)
    with h5py.File("job.h5") as file:
        assert (file.attrs["version_backend"], "version_PETSc" in file.attrs) == (b"embedded", False)


def test_a_script_needs_no_guard_and_loads_no_stack():
    code = """
import os, sys, hpc_mpi
before = dict(os.environ)
print(len(hpc_mpi.run(hpc_mpi.load_job("job.toml")).sigma), dict(os.environ) == before, "petsc4py" in sys.modules)
"""
    saved(hydrogen())
    assert python(code, env=THREE).stdout == "6 True False\n"


def test_resonances_and_doctor():
    job = helium("60.1 eV", {"photons": 1})
    found = columns(cli("resonances", saved(job), "--term", "1Po", env=ALONE).stdout)
    assert_close(found["energy_au"], hpc_mpi.resonances(job, "1Po")[0].energy, 1e-8)
    assert "embedded, on SciPy" in cli("doctor", env=ALONE).stdout


def test_mumps_is_refused_but_can_be_planned():
    saved(hydrogen(solver={"method": "mumps"}))
    assert "Leave the key out" in cli("run", "job.toml", status=2, env=ALONE).stderr
    plan = cli("plan", "job.toml", env=ALONE).stdout
    assert ("Solver: mumps" in plan, "has no MUMPS" in plan) == (True, True)


def helpers_of(process):
    return [int(pid) for pid in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]


def test_a_sweep_survives_kills_and_moves_between_the_back_ends():
    job = hydrogen(sweep(600))
    saved(job)
    for victim, number, status in ((1, signal.SIGKILL, 1), (0, signal.SIGKILL, -9), (0, signal.SIGTERM, 75)):
        process, before = start("run", "job.toml", env=THREE), len(checkpoints())
        wait_until(lambda: len(checkpoints()) > before + 5)  # noqa: B023
        os.kill([process.pid, *helpers_of(process)][victim], number)
        assert "Traceback" not in finish(process, status).stderr  # which waits for every process that has the pipe
    cli("run", "job.toml", "--max-time", "0.05s", ranks=2, status=75)
    cli("run", "job.toml", env=ALONE)
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job))

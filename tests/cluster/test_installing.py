"""The package, built and installed outside the checkout."""

import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, assert_same_sweep, cli, columns, helium, python, saved, solve

import hpc_mpi

PIP = (sys.executable, "-m", "pip")


@pytest.fixture
def source():
    shutil.copytree(ROOT / "hpc_mpi", "source/hpc_mpi", ignore=shutil.ignore_patterns("__pycache__", "*.so"))
    for name in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(ROOT / name, "source")
    return Path("source").absolute()


def install(requirement, **variables):
    """Into a folder of its own, ahead of the checkout on the path."""
    cli("install", "--no-deps", "--target", "site", requirement, program=PIP, env=variables)
    environment = {"PYTHONPATH": str(Path("site").absolute())}
    assert python("import hpc_mpi; print(hpc_mpi.__file__)", env=environment).stdout.startswith(
        environment["PYTHONPATH"]
    )
    return {"program": ["site/bin/hpc-mpi"], "env": environment}


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_runs_the_main_job(source, route):
    if route == "wheel":
        cli("wheel", "--no-deps", source, program=PIP)
        [requirement] = Path().glob("*.whl")
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for words in (["init"], ["add", "."], [*author, "commit", "--message", "Copy"]):
            cli("-C", source, *words, program=["git"])
        requirement = f"git+{source.as_uri()}"
    job = helium(["15 eV", "28 eV"], solver={"method": "mumps"})
    installed = install(requirement, CC="no-such-compiler")
    assert f"Kernels  {'compiled' if route == 'wheel' else 'NumPy'}" in cli("doctor", **installed).stdout
    cli("run", saved(job), ranks=2, **installed)
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job), 1e-6)


def test_the_wheel_computes_in_a_plain_environment(source):
    """With no MPI, no PETSc and no compiler, on whatever numpy and SciPy pip picks."""
    cli("wheel", "--no-deps", source, program=PIP)
    cli("-m", "venv", "laptop", program=[sys.executable])
    cli("install", "--no-compile", "--only-binary", ":all:", *Path().glob("*.whl"), program=["laptop/bin/pip"])
    laptop = {"program": ["laptop/bin/hpc-mpi"], "env": {"HPC_MPI_PROCESSES": "2"}}
    job = hpc_mpi.make_job(atom="He", light={"photons": 2, "energy": ["15 eV", "19 eV"]})
    log = cli("run", saved(job), **laptop).stderr
    assert ("Back end: embedded" in log, "2 group(s)" in log) == (True, True)
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job), 1e-6)
    assert list(columns(cli("export", "job.h5", **laptop).stdout)["status"]) == ["ok", "ok"]
    for words in (["plot", "job.h5"], ["extract", "job.h5", "--method", "paper"]):
        cli(*words, **laptop)
    assert Path("job.png").stat().st_size > 20_000
    assert "needs MPI" in cli("run", "job.toml", status=2, ranks=2, **laptop).stderr

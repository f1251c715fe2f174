"""Output that does not fit, under a real limit on a file's size and on a really full disk."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, assert_same_sweep, checkpoints, cli, hydrogen, python, saved, solve, sweep

import hpc_mpi

JOB = hydrogen(sweep(12))
EMBEDDED = {"HPC_MPI_BACKEND": "embedded", "HPC_MPI_PROCESSES": "2"}
OWN_MOUNTS = ["unshare", "--map-root-user", "--mount"]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    solve(JOB, path := tmp_path_factory.mktemp("original") / "job.h5")
    return path


def limited(kilobytes, line, status=1, **options):
    """The limit is set within each rank, so it spares the launcher."""
    return cli(f"ulimit -f {kilobytes}; exec {COMMAND} {line}", program=["bash", "-c"], status=status, **options).stderr


def on_small_disk(kilobytes, script):
    """The script runs in a folder of that size, which is then copied to `kept`."""
    Path("disk").mkdir()
    mount = f"mount -t tmpfs -o size={kilobytes}k none disk"
    if not shutil.which("unshare") or subprocess.run([*OWN_MOUNTS, *mount.split()], capture_output=True).returncode:
        pytest.skip("this user cannot mount a small disk")
    script = f"{mount} && cd disk && {{ {script}; status=$?; cp -r . ../kept; exit $status; }}"
    return cli(script, program=[*OWN_MOUNTS, "bash", "-c"], status=1).stderr


@pytest.mark.parametrize(
    ("kilobytes", "options"), [(0, {"env": EMBEDDED}), (16, {}), (100, {"env": EMBEDDED}), (16, {"ranks": 2})]
)
def test_a_run_past_the_limit_fails_cleanly_and_goes_on(original, kilobytes, options):
    said = limited(kilobytes, f"run {saved(JOB)}", **options)
    assert ("File too large" in said, "ulimit -f" in said, "Traceback" in said) == (True, True, False)
    assert min(12, kilobytes // 8) <= len(checkpoints()) <= kilobytes  # a point has 4 kB
    assert_same_sweep(solve(JOB, "job.h5"), hpc_mpi.open_result(original), 1e-6)


def test_extract_fails_cleanly_wherever_the_limit_falls(original):
    """From the first bytes to the last. One process tries them all, so HDF5 must stay sound too."""
    code = """
import os, resource
from hpc_mpi.cli.main import main
size = os.path.getsize("job.h5")
for limit in (0, *range(100, size, size // 7), size - 5000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    assert main(["extract", "job.h5"]) == 1
"""
    shutil.copy(original, "job.h5")
    lines = python(code).stderr.splitlines()
    assert len(lines) > 8 and all("ulimit -f" in line for line in lines)
    assert (os.listdir(), Path("job.h5").read_bytes()) == (["job.h5"], original.read_bytes())


@pytest.mark.parametrize("launcher", ["", "mpirun --oversubscribe --bind-to none -n 2"])
def test_a_run_on_a_full_disk_keeps_its_points(original, launcher):
    """The checkpoints fit, and half of the result."""
    saved(JOB)
    said = on_small_disk(12 * 8 + original.stat().st_size // 2048, f"{launcher} {COMMAND} run ../job.toml")
    assert "No space left on device. The finished points are safe. Free some space" in said
    assert_same_sweep(hpc_mpi.open_result("kept/job.h5"), hpc_mpi.open_result(original), 1e-6)


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("line", ["export job.h5", "export --table job.h5", "status job.h5", "--help"])
def test_a_short_write_is_a_failure(original, line, unbuffered):
    """The limit leaves out the very last byte."""
    shutil.copy(original, "job.h5")
    env = {"PYTHONUNBUFFERED": unbuffered}
    whole = cli(*line.split(), env=env).stdout.encode()
    Path("cut").write_bytes(bytes(64 * 1024 - len(whole) + 1))
    assert "standard output: File too large" in limited(64, f"{line} >> cut", env=env)
    assert Path("cut").read_bytes().endswith(whole[:-1])


def test_a_figure_that_does_not_fit_spares_the_older_one(original):
    said = on_small_disk(16, f"echo older > job.png; {COMMAND} plot {original} -o job.png")
    assert "Cannot write the figure job.png: No space left on device. Free some space" in said
    assert {path.name: path.read_text() for path in Path("kept").iterdir()} == {"job.png": "older\n"}

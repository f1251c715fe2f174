"""What differs from one machine to the next: the system, the launcher's traces, cgroups, the BLAS and the Python."""

import os
import runpy
import shutil
import sys
import sysconfig
import types
from pathlib import Path

import pytest
from support import ROOT, cli, columns, hydrogen, python, saved, solve, sweep

import hpc_mpi
from hpc_mpi.planning import machine
from hpc_mpi.threads import accelerate_variables, is_bound_by_user

EMBEDDED = {"HPC_MPI_BACKEND": "embedded", "HPC_MPI_PROCESSES": "2"}
AS_ON_WINDOWS = """
import os, signal, sys
import h5py, matplotlib.figure, scipy.linalg  # these would look at sys.platform
del signal.SIGUSR1, os.sysconf, os.sched_getaffinity, os.chown, os.environb, os.posix_fallocate
sys.modules.update(dict.fromkeys(["fcntl", "resource", "mpi4py", "petsc4py"]))
import hpc_mpi
from hpc_mpi.cli.main import main
"""


def test_windows_is_told_of_wsl_before_anything_is_computed():
    code = """
for line in ("run job.toml", "converge job.toml", "resonances job.toml --term 1S", "doctor", "extract job.h5"):
    assert main(line.split()) == 2
job = hpc_mpi.load_job("job.toml")
for call in (lambda: hpc_mpi.run(job, "job.h5"), lambda: hpc_mpi.resonances(job, "1S")):
    try:
        call()
    except hpc_mpi.InputError as error:
        print(error, file=sys.stderr)
"""
    saved(hydrogen())
    assert ["takes WSL" in line for line in python(AS_ON_WINDOWS + code).stderr.splitlines()] == [True] * 7
    assert os.listdir() == ["job.toml"]


def test_windows_reads_and_plans():
    code = """
for path in sys.argv[2:]:
    assert [main([*words, path]) for words in (["status"], ["export"], ["plot", "-o", "a.png"])] == [0, 0, 0]
assert main(["plan", sys.argv[1]]) == 0
"""
    solve(hydrogen("9 eV"), "job.h5")
    samples = sorted((ROOT / "tests/storage/kinds").glob("*.h5"))
    assert "takes WSL" in python(AS_ON_WINDOWS + code, ROOT / "jobs/helium-floquet.toml", "job.h5", *samples).stdout


def test_further_processes_start_whatever_the_script_has_set():
    """The package is found only through the current folder, which the script then leaves."""
    code = """
import os, pathlib, socket, sys
import hpc_mpi
sys.path += [pathlib.Path("a"), None, b"b", "c:d"]
socket.setdefaulttimeout(1e-6)
os.chdir("elsewhere")
print(len(hpc_mpi.run(hpc_mpi.load_job("../job.toml")).sigma))
"""
    saved(hydrogen())
    Path("elsewhere").mkdir()
    shutil.copytree(ROOT / "hpc_mpi", "hpc_mpi")
    with open("hpc_mpi/__init__.py", "a") as file:
        file.write("\n__import__('os').write(1, b'copy ')\n")
    assert python(code, env=EMBEDDED).stdout == "copy copy 6\n"


@pytest.mark.parametrize(
    "traces",
    [
        {"PMI_SIZE": "1", "PMI_RANK": "0", "SLURM_STEP_NUM_TASKS": "1", "SLURM_STEP_ID": "0", "SLURM_PROCID": "0"},
        {"OMPI_COMM_WORLD_SIZE": "1", "OMPI_COMM_WORLD_RANK": "0", "PMIX_RANK": "0"},
    ],
)
def test_one_launched_process_may_be_embedded(traces):
    assert "Back end: embedded" in cli("run", saved(hydrogen("9 eV")), env=EMBEDDED | traces).stderr
    assert list(columns(cli("export", "job.h5", env=traces).stdout)["status"]) == ["ok"]


@pytest.mark.parametrize(
    ("own", "folder", "files", "cores"),
    [
        ("0::/a/b", "a", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/a", "a", {"cpu.max": "max 100000"}, float("inf")),
        ("3:cpu,cpuacct:/a/b", "cpu,cpuacct/a", {"cpu.cfs_quota_us": "50000", "cpu.cfs_period_us": "100000"}, 0.5),
        ("3:cpuacct,cpu:/docker/unseen", "cpu", {"cpu.cfs_quota_us": "30000", "cpu.cfs_period_us": "10000"}, 3),
        ("3:cpu:/pod.slice:cri:7", "cpu/pod.slice:cri:7", {"cpu.cfs_quota_us": "2", "cpu.cfs_period_us": "1"}, 2),
        ("3:cpu:/", "cpu", {"cpu.cfs_quota_us": "-1", "cpu.cfs_period_us": "100000"}, float("inf")),
    ],
)
def test_the_quota_of_either_cgroup_version(monkeypatch, own, folder, files, cores):
    Path("own").write_text(f"9:name=systemd:/\n{own}\n")
    Path("groups", folder).mkdir(parents=True)
    for name, text in files.items():
        Path("groups", folder, name).write_text(text + "\n")
    monkeypatch.setattr(machine, "OWN_GROUPS", Path("own"))
    monkeypatch.setattr(machine, "GROUP_ROOT", Path("groups"))
    assert machine.core_quota() == cores


@pytest.fixture
def no_thread_variables(monkeypatch):
    for name in [name for name in os.environ if name.endswith("_THREADS")]:
        monkeypatch.delenv(name)


@pytest.mark.skipif(machine.core_count() < 2, reason="OpenBLAS starts no more threads than there are cores")
@pytest.mark.parametrize(
    ("variable", "value", "threads"),
    [("MKL_NUM_THREADS", "2", 1), ("OMP_NUM_THREADS", "", 1), ("OMP_NUM_THREADS", "2", 2)],
)
def test_only_its_own_variables_bind_openblas(no_thread_variables, variable, value, threads):
    code = """
import numpy, threadpoolctl
from hpc_mpi.threads import limiting_threads
with limiting_threads(1):
    print(*{each["num_threads"] for each in threadpoolctl.threadpool_info() if each["internal_api"] == "openblas"})
"""
    assert python(code, env={variable: value}).stdout == f"{threads}\n"


@pytest.mark.parametrize(
    ("variable", "bound"),
    [
        ("OPENBLAS", ["openblas pthreads"]),
        ("GOTO", ["openblas pthreads"]),
        ("MKL", ["mkl intel"]),
        ("BLIS", ["blis x"]),
    ],
)
def test_each_blas_has_its_variables(no_thread_variables, monkeypatch, variable, bound):
    monkeypatch.setenv(f"{variable}_NUM_THREADS", "2")
    libraries = ["openblas pthreads", "openblas openmp", "mkl intel", "blis x"]
    keys = ("internal_api", "threading_layer")
    assert [each for each in libraries if is_bound_by_user(dict(zip(keys, each.split(), strict=True)))] == bound


def test_accelerate_gets_one_thread_unless_the_user_says(no_thread_variables, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert accelerate_variables() == {"VECLIB_MAXIMUM_THREADS": "1"}
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert accelerate_variables() == {"VECLIB_MAXIMUM_THREADS": "3"}
    monkeypatch.setenv("VECLIB_MAXIMUM_THREADS", "2")
    assert accelerate_variables() == {}


@pytest.mark.parametrize("free_threaded", [False, True])
def test_the_wheel_claims_the_stable_abi_only_where_there_is_one(monkeypatch, free_threaded):
    given = {}
    monkeypatch.setitem(
        sys.modules, "setuptools", types.SimpleNamespace(Extension=lambda *_, **k: k, setup=given.update)
    )
    monkeypatch.setattr(sysconfig, "get_config_var", {"Py_GIL_DISABLED": int(free_threaded)}.get)
    runpy.run_path(ROOT / "setup.py")
    assert [given["ext_modules"][0]["py_limited_api"], "bdist_wheel" in given["options"]] == [not free_threaded] * 2


def test_plan_advises_what_the_embedded_back_end_can_do():
    saved(hpc_mpi.make_job(atom="He", light={"photons": 3, "energy": sweep(90_000, "15 eV", "40 eV")}))
    here = cli("plan", "job.toml", env=EMBEDDED).stdout
    assert ("on 2 rank(s)" in here, "Run it with: hpc-mpi run job.toml" in here, "sbatch" in here) == (
        True,
        True,
        False,
    )
    assert "plan that with --ranks" in here
    cluster = cli("plan", "job.toml", "--ranks", 64, env=EMBEDDED).stdout
    assert ("sbatch --ntasks=64" in cluster, "That needs MPI and PETSc" in cluster) == (True, True)

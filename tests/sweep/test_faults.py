import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from support import (
    COMMAND,
    assert_same_sweep,
    checkpoints,
    cli,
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

ALONE_WITH_MOUNTS = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else [])]
needs_mounts = pytest.mark.skipif(
    subprocess.run([*ALONE_WITH_MOUNTS, "mount", "-t", "tmpfs", "none", "/mnt"], capture_output=True).returncode != 0,
    reason="this user cannot mount a small file system",
)


def ranks_of(launcher):
    threads = Path(f"/proc/{launcher.pid}/task").iterdir()
    return sorted(int(pid) for thread in threads for pid in (thread / "children").read_text().split())


@pytest.mark.parametrize("seed", range(4))
def test_kill_9_at_seeded_moments(seed):
    """Five kills for each seed: three while checkpoints are written, and two while the result is."""
    job, random, temporary = hydrogen(sweep(400)), np.random.default_rng(seed), Path("job.h5.parts/result.tmp")
    for goal in [*sorted(random.integers(1, 300, 3)), None, None]:
        temporary.unlink(missing_ok=True)
        process = start("run", saved(job), ranks=2)
        wait_until(lambda: len(ranks_of(process)) == 2)  # noqa: B023
        victim, at_start = random.choice([process.pid, *ranks_of(process)]), len(checkpoints())
        if goal is None:
            wait_until(lambda: temporary.exists() or process.poll() is not None)  # noqa: B023
            time.sleep(random.uniform(0, 0.02))
        else:
            wait_until(lambda: len(checkpoints()) > min(399, max(goal, at_start)) or process.poll() is not None)  # noqa: B023
        done = len(checkpoints())
        if process.poll() is None:
            os.kill(victim, signal.SIGKILL)
        finish(process, None)
        assert len(hpc_mpi.open_result("job.h5").sigma) >= done
    cli("run", "job.toml", ranks=int(random.integers(0, 4)))
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job))
    assert not Path("job.h5.parts").exists()


@pytest.mark.parametrize("rank", [0, 1])
@pytest.mark.parametrize("where", ["prepare", "project", "write_point", "_write_functions"])
def test_an_exception_on_one_rank_ends_them_all(where, rank):
    code = f"""
import sys
from hpc_mpi.cli.main import main
from hpc_mpi.launcher import launched_rank

def trap(frame, event, _):
    if frame.f_code.co_name == {where!r} and frame.f_back.f_code.co_name != "initial_state":
        raise ArithmeticError("the injected fault")

if launched_rank() == {rank}:
    sys.settrace(trap)
sys.exit(main())
"""
    job = helium("15 eV", solver={"method": "mumps", "ranks_per_group": 2}) if where == "prepare" else hydrogen(sweep(200))
    log = python(code, "run", saved(job), ranks=2, status=1).stderr
    assert f"rank {rank} failed" in log
    assert "the injected fault" in log
    assert not Path("job.h5").exists()


@needs_mounts
@pytest.mark.parametrize("kilobytes", [100, 420])
def test_a_full_disk_loses_nothing(kilobytes):
    """The smaller disk fills with checkpoints, and the larger one has no room for the result."""
    job = hydrogen(sweep(90))
    script = f"""
        mkdir disk && mount -t tmpfs -o size={kilobytes}k none disk
        "$0" run job.toml -o disk/job.h5; echo "exit $?"
        mount -o remount,size=10m disk
        "$0" run job.toml -o disk/job.h5 && cp disk/job.h5 ."""
    saved(job)
    log = cli(COMMAND, program=[*ALONE_WITH_MOUNTS, "sh", "-c", script])
    assert (log.stdout, "No space left on device" in log.stderr, "Traceback" in log.stderr) == ("exit 1\n", True, False)
    assert "job.h5: 0 points are done" not in log.stderr
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job))


@needs_mounts
def test_an_unwritable_folder_is_refused():
    script = 'mkdir disk && mount -t tmpfs -o ro none disk && "$0" run job.toml -o disk/job.h5'
    saved(hydrogen())
    assert "Read-only file system" in cli(COMMAND, program=[*ALONE_WITH_MOUNTS, "sh", "-c", script], status=2).stderr


@pytest.mark.parametrize("output", [".", "job.toml/a.h5", "job.toml", "x" * 300, "x" * 300 + "/a.h5"])
def test_outputs_that_cannot_be(output):
    text = Path(saved(hydrogen())).read_text()
    for fresh in (False, True):
        with pytest.raises(hpc_mpi.InputError):
            hpc_mpi.run(hydrogen(), output, fresh=fresh, quiet=True)
    assert ([path.name for path in Path().iterdir()], Path("job.toml").read_text()) == (["job.toml"], text)


@pytest.mark.parametrize("output", ["Mihelič: é 100%/a [b]*.h5", "/".join(["d" * 100] * 3) + "/" + "n" * 252 + ".h5"])
def test_awkward_paths(output):
    cli("run", saved(hydrogen()), "-o", output, ranks=2, env={"LC_ALL": "C"})
    assert_same_sweep(hpc_mpi.open_result(output), solve(hydrogen()))
    assert list(Path(output).parent.iterdir()) == [Path(output)]


@pytest.mark.parametrize("method", ["mumps", "krylov"])
def test_a_long_sweep_leaks_no_communicators_or_petsc_objects(method):
    """MPI numbers communicators from the lowest free one, and PETSc lists the objects that are left."""
    code = """
import hpc_mpi
from hpc_mpi.sweep.world import mpi
for name in ("short", "long"):
    hpc_mpi.run(hpc_mpi.load_job(f"{name}.toml"), quiet=True)
    print(mpi().COMM_SELF.Dup().py2f())
"""
    saved(hydrogen(solver={"method": method}), "short.toml")
    saved(hydrogen(sweep(2000), {"photons": 1, "energy": sweep(2000, "15 eV", "30 eV")}, solver={"method": method}), "long.toml")
    lines = python(code, env={"PETSC_OPTIONS": "-objects_dump"}).stdout.splitlines()
    assert int(lines[1]) - int(lines[0]) <= 2
    assert not [line for line in lines if line.startswith("[0] ")]


def test_a_missing_petsc_is_refused():
    code = "import sys; sys.modules['petsc4py'] = None; from hpc_mpi.cli.main import main; sys.exit(main())"
    for words in (["doctor"], ["run", saved(hydrogen())]):
        log = cli(*words, program=(sys.executable, "-c", code), status=2, ranks=2).stderr
        assert log.count("make setup") == 1
    assert not Path("job.h5.parts").exists()

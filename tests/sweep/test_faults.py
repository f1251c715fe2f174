import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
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
    is_writing,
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


def run_and_kill(job, random, goal):
    """Kill the launcher or a rank once `goal` points are done, or with no goal while the result is written."""
    for temporary in Path("job.h5.parts").glob("*.tmp"):
        temporary.unlink()
    process, at_start = start("run", saved(job), ranks=2), len(checkpoints())
    wait_until(lambda: len(ranks_of(process)) == 2)
    victim = random.choice([process.pid, *ranks_of(process)])
    is_time = is_writing if goal is None else lambda: len(checkpoints()) > max(goal, at_start)
    wait_until(lambda: is_time() or process.poll() is not None)
    time.sleep(random.uniform(0, 0.02))
    done = len(checkpoints())
    with suppress(ProcessLookupError):
        if process.poll() is None:
            os.kill(victim, signal.SIGKILL)
    finish(process, None)
    return done


@pytest.mark.parametrize("seed", range(2))
def test_kill_9_at_seeded_moments(seed):
    job, random = hydrogen(sweep(400)), np.random.default_rng(seed)
    for goal in [*sorted(random.integers(1, 300, 3)), None, None]:
        done = run_and_kill(job, random, goal)
        assert len(hpc_mpi.open_result("job.h5").sigma) >= done
    cli("run", "job.toml", ranks=int(random.integers(0, 4)))
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job))
    assert not Path("job.h5.parts").exists()


@pytest.mark.parametrize("rank", [0, 1])
@pytest.mark.parametrize("where", ["prepare", "project", "enter", "_write_share"])
def test_an_exception_on_one_rank_ends_them_all(where, rank):
    code = f"""
import sys
from hpc_mpi.cli.main import main
from hpc_mpi.launcher import launched_rank

def trap(frame, event, _):
    if frame.f_code.co_name == {where!r} and frame.f_back.f_code.co_name != "pair_state":
        raise ArithmeticError("the injected fault")

if launched_rank() == {rank}:
    sys.settrace(trap)
sys.exit(main())
"""
    job = (
        helium("15 eV", solver={"method": "mumps", "ranks_per_group": 2}) if where == "prepare" else hydrogen(sweep(20))
    )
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
def test_a_long_sweep_leaks_no_communicators(method, comm):
    def lowest_free_handles():
        copies = [comm.Dup() for _ in range(20)]
        handles = [copy.py2f() for copy in copies]
        for copy in copies:
            copy.Free()
        return handles

    solve(hydrogen(solver={"method": method}))
    before = lowest_free_handles()
    result = solve(hydrogen(sweep(400, "15 eV", "30 eV"), {"photons": 1}, solver={"method": method}))
    assert (len(result.sigma), lowest_free_handles()) == (400, before)


def test_a_missing_petsc_is_refused():
    code = "import sys; sys.modules['petsc4py'] = None; from hpc_mpi.cli.main import main; sys.exit(main())"
    for words in (["doctor"], ["run", saved(hydrogen())]):
        log = cli(*words, program=(sys.executable, "-c", code), status=2, ranks=2).stderr
        assert log.count("make setup") == 1
    assert not Path("job.h5.parts").exists()

import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from support import (
    assert_close,
    assert_same_sweep,
    checkpoints,
    cli,
    columns,
    command,
    finish,
    helium,
    hydrogen,
    leave_in_journals,
    python,
    saved,
    solve,
    start,
    sweep,
    wait_until,
)

import hpc_mpi


def test_a_finished_sweep_is_one_file_and_is_not_computed_again():
    command("run", saved(hydrogen()))
    before = Path("job.h5").stat().st_mtime_ns
    assert "6 points are done, 0 to go" in command("run", "job.toml").stderr
    assert sorted(path.name for path in Path().iterdir()) == ["job.h5", "job.toml"]
    assert Path("job.h5").stat().st_mtime_ns == before


def test_added_energies_are_the_only_ones_computed():
    first = solve(hydrogen(sweep(3)), "job.h5").to_xarray()
    assert "3 points are done, 2 to go" in cli("run", saved(hydrogen(sweep(5))), ranks=2).stderr
    result = hpc_mpi.open_result("job.h5")
    assert list(result.to_xarray().seconds.values[::2]) == list(first.seconds.values)
    assert_same_sweep(result, solve(hydrogen(sweep(5))))


def test_fewer_energies_lose_nothing():
    solve(hydrogen(), "job.h5")
    assert len(solve(hydrogen("20 eV"), "job.h5").sigma) == 7


def test_a_chosen_basis_is_kept_when_energies_are_added():
    first = solve(output="job.h5", atom="H", light={"photons": 1, "energy": "20 eV"})
    second = solve(output="job.h5", atom="H", light={"photons": 1, "energy": ["14 eV", "20 eV"]})
    assert (second.job.basis, len(second.sigma)) == (first.job.basis, 2)


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"light": {"photons": 3}}, "light.photons"),
        ({"light": {"polarization": "circular"}}, "light.polarization"),
        ({"basis": {"r0": 41}}, "basis.r0"),
        ({"basis": {"theta": 0.6}}, "basis.theta"),
    ],
)
def test_other_physics_is_refused_and_the_data_stay(change, key):
    solve(hydrogen(), "job.h5")
    before = Path("job.h5").read_bytes()
    with pytest.raises(hpc_mpi.InputError, match=f"{key} is .*--fresh"):
        solve(hydrogen(**change), "job.h5")
    assert (Path("job.h5").read_bytes(), Path("job.h5.parts").exists()) == (before, False)


def test_fresh_starts_over():
    solve(hydrogen(), "job.h5")
    other = hydrogen("9 eV", basis={"r0": 41})
    cli("run", saved(other), status=2, ranks=2)
    command("run", "job.toml", "--fresh")
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(other))


def test_a_tighter_tolerance_solves_the_rough_points_again():
    solve(helium("15 eV", solver={"tolerance": 1e-4}), "job.h5")
    assert solve(helium("15 eV", solver={"tolerance": 1e-9}), "job.h5").to_xarray().residual < 1e-9


def test_a_damaged_header_loses_no_checkpoint():
    leave_in_journals(hydrogen(sweep(3)))
    Path("job.h5.parts/header").write_bytes(b"garbage")
    assert "] 3/5 points" in command("run", saved(hydrogen(sweep(5)))).stderr
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(hydrogen(sweep(5))))


def test_checkpoints_beside_the_result_of_another_sweep_are_refused():
    leave_in_journals(hydrogen("9 eV"))
    solve(hydrogen("9 eV", basis={"theta": 0.5}), "other.h5")
    Path("other.h5").rename("job.h5")
    assert "another sweep" in command("export", "job.h5", status=2).stderr


def test_a_damaged_row_of_the_result_is_computed_again():
    import h5py

    solve(hydrogen(), "job.h5")
    with h5py.File("job.h5", "r+") as file:
        file["restart/functions"][2, 0, 5] = 1
    assert "5 points are done, 1 to go" in command("run", saved(hydrogen())).stderr
    assert hpc_mpi.open_result("job.h5").pending == 0


def test_a_running_sweep_refuses_a_second_and_can_be_read(monkeypatch):
    monkeypatch.setattr("hpc_mpi.storage.lock.PATIENCE_SECONDS", 0)
    process = start("run", saved(hydrogen(sweep(20000))))
    wait_until(lambda: len(checkpoints()) > 20)
    process.send_signal(signal.SIGSTOP)
    try:
        done = len(checkpoints())
        assert f"{done} done, 0 flagged, 0 failed, {20000 - done} left" in command("status", "job.h5").stdout
        exported = command("export", "job.h5")
        assert (np.diff(columns(exported.stdout)["photon_eV"]) > 0).sum() == done - 1
        assert "unfinished" in exported.stderr
        command("plot", "job.h5")
        for words in ((), ["--fresh"]):
            assert "Another run" in command("run", "job.toml", *words, status=2).stderr
    finally:
        process.kill()
    assert (Path("job.png").exists(), len(checkpoints())) == (True, done)


@pytest.mark.parametrize(("name", "ranks"), [("SIGUSR1", 0), ("SIGTERM", 0), ("SIGINT", 0), ("SIGUSR1", 2)])
def test_signals_stop_cleanly(name, ranks):
    process = start("run", saved(hydrogen(sweep(20000))), ranks=ranks)
    wait_until(checkpoints)
    done = len(checkpoints())
    process.send_signal(getattr(signal, name))
    log = finish(process, 75).stderr
    assert (log.count(f"Stopped by {name}"), "Traceback" in log) == (1, False)
    assert done <= len(hpc_mpi.open_result("job.h5").sigma) < 20000


def test_a_signal_while_the_initial_state_is_sought_stops_cleanly():
    code = """
import os, signal, sys
from hpc_mpi.cli.main import main

sys.settrace(lambda call, *_: os.kill(os.getpid(), signal.SIGUSR1) if call.f_code.co_name == "initial_state" else None)
sys.exit(main())
"""
    log = python(code, "run", saved(helium()), ranks=2, status=75).stderr
    assert (log.count("Stopped by SIGUSR1"), "Traceback" in log, Path("job.h5.parts").exists()) == (1, False, False)


def test_time_limits_and_changing_ranks_end_in_the_whole_sweep():
    job = helium(sweep(12, "15 eV", "30 eV"))
    for ranks in (0, 2):
        assert "the time limit" in cli("run", saved(job), "--max-time", "0.001s", ranks=ranks, status=75).stderr
    assert 0 < hpc_mpi.open_result("job.h5").pending < 11
    cli("run", saved(helium(sweep(12, "15 eV", "30 eV"), solver={"method": "mumps", "ranks_per_group": 2})), ranks=2)
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job), 1e-6)


def test_ctrl_c_ends_a_python_program_once_its_points_are_safe():
    # A test run that was started in the background hands down an ignored SIGINT, where a terminal does not.
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    code += "import hpc_mpi; hpc_mpi.run(hpc_mpi.load_job('job.toml'), 'job.h5'); print('went on')"
    saved(hydrogen(sweep(20000)))
    process = start(program=(sys.executable, "-c", code))
    wait_until(checkpoints)
    process.send_signal(signal.SIGINT)
    assert (finish(process, -signal.SIGINT).stdout, Path("job.h5").exists()) == ("", True)


def test_the_python_interface_warns_of_an_early_stop():
    with pytest.warns(hpc_mpi.ResultWarning, match="time limit"):
        assert hpc_mpi.run(hydrogen(sweep(50)), max_time=1e-4, quiet=True).pending


def test_mumps_keeps_the_steps_of_an_unfinished_slice(monkeypatch):
    from hpc_mpi.chain import driven

    job, solved, advance = (
        helium(sweep(4, "15 eV", "16 eV"), solver={"method": "mumps"}),
        [],
        driven.DrivenChain._advance,
    )

    def watched(chain, work, index):
        if chain._job.basis == job.basis:  # not the twin
            solved.append(index)
        if len(solved) == 7:
            raise MemoryError
        advance(chain, work, index)

    with monkeypatch.context() as patch:
        patch.setattr(driven, "SECONDS_UNSAVED", 0)
        patch.setattr(driven.DrivenChain, "_advance", watched)
        with pytest.raises(MemoryError):
            solve(job, "job.h5")
        resumed = solve(job, "job.h5")
    assert solved[7:] == [2, 2, 3, 3, 3, 3]
    assert not Path("job.h5.parts").exists()
    assert_same_sweep(resumed, solve(job), 1e-7)


def test_a_scan_keeps_each_delay_as_it_ends(monkeypatch):
    from hpc_mpi.kinds.pulse.solver import PulseSolver

    pulse, solved, at_delay = {"duration": "2 fs", "intensity": "1e9 W/cm2"}, [], PulseSolver._at_delay
    probe = {"energy": "8 eV", "pulse": pulse | {"delay": ["0 fs", "1 fs", "2 fs"]}}
    job = hydrogen("10.2 eV", {"photons": 1, "pulse": pulse, "second": probe})

    def watched(solver, record, omega, index):
        solved.append(index)
        if len(solved) in (3, 5):
            raise MemoryError
        at_delay(solver, record, omega, index)

    wanted = solve(job)
    monkeypatch.setattr(PulseSolver, "_at_delay", watched)
    for _ in range(2):
        with pytest.raises(MemoryError):
            solve(job, "job.h5")
        if len(solved) == 3:  # as if the kill had come within the write of the second delay
            [kept] = Path("job.h5.parts").glob("*.unfinished")
            kept.write_bytes(kept.read_bytes()[:-1])
    resumed = solve(job, "job.h5")
    assert (solved, Path("job.h5.parts").exists()) == ([0, 1, 2, 1, 2, 2], False)
    assert resumed.status.tolist() == wanted.status.tolist()
    assert_close(resumed.yields.value, wanted.yields.value, 1e-6)
    assert_close(resumed.population, wanted.population, 1e-6)
    assert_close(resumed.spectrum(0, 1).density.value.max(), wanted.spectrum(0, 1).density.value.max(), 1e-4)

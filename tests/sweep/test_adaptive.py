import numpy as np
import pytest
from support import assert_same_sweep, cli, command, helium, hydrogen, saved, solve, sweep

import hpc_mpi


def adaptive(start, stop, **settings):
    return {"start": start, "stop": stop, "tolerance": 0.02, "count": 9} | settings


def test_lines_between_the_points_follow_sigma():
    placed, dense = (solve(hydrogen(adaptive("7.5 eV", "10.1 eV"))), solve(hydrogen(sweep(300, "7.5 eV", "10.1 eV"))))
    assert len(placed.sigma) < 60
    assert abs(np.interp(dense.photon_ev, placed.photon_ev, placed.sigma) / dense.sigma - 1).max() < 0.02


def test_a_resonance_a_thousand_times_narrower_than_the_grid_is_found():
    basis = {"splines": 64, "order": 7, "r0": 32, "r_max": 60, "core_radius": 15}
    result = solve(helium(adaptive("62 eV", "63.2 eV", tolerance=0.1, count=11), {"photons": 1}, basis))
    [state] = hpc_mpi.resonances(result.job, "1Po", "62.75 eV")
    width = state.width * 27.2114
    assert width < 2e-4
    assert result.photon_ev[np.argmax(result.sigma)] == pytest.approx(state.excitation_ev, abs=width / 2)
    assert np.sum(abs(result.photon_ev - state.excitation_ev) < width) >= 5
    assert len(result.sigma) < 120


def test_it_restarts_onto_the_same_points():
    job = hydrogen(adaptive("7.5 eV", "12 eV"))
    stops = 0
    while command("run", saved(job), "--max-time", f"{0.02 * 2**stops}s", status=None).returncode == 75:
        stops += 1
    assert stops
    assert_same_sweep(hpc_mpi.open_result("job.h5"), solve(job))
    assert " 0 to go" in command("run", "job.toml").stderr


def test_the_cap_on_points_is_reported_and_can_be_raised():
    assert "max_count" in cli("run", saved(hydrogen(adaptive("7.5 eV", "12 eV", max_count=20))), ranks=2).stderr
    assert len(hpc_mpi.open_result("job.h5").sigma) == 20
    assert len(solve(hydrogen(adaptive("7.5 eV", "12 eV", max_count=30)), "job.h5").sigma) == 30

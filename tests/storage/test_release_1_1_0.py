"""What release 1.1.0 left of each kind of run: a sweep stopped after one of its two points, and a pickled result."""

import pickle
import shutil
from pathlib import Path

import pytest
from support import assert_close, solve

import hpc_mpi

FOLDER = Path(__file__).with_name("release-1.1.0")
MAIN = {"helium": "sigma", "model": "sigma", "pulse": "yield", "response": "alpha_re", "floquet": "rate"}


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", MAIN)
def test_a_stopped_sweep_goes_on_to_the_numbers_of_that_release(name):
    [checkpoint] = Path(shutil.copytree(FOLDER / f"{name}.h5.parts", "job.h5.parts")).glob("*.point")
    before = hpc_mpi.open_result("job.h5").to_xarray()
    after = solve(hpc_mpi.load_job(FOLDER / f"{name}.toml"), "job.h5").to_xarray()
    assert after[MAIN[name]].sel(photon_eV=before.photon_eV).values == before[MAIN[name]].values
    assert_close(after[MAIN[name]], unpickled(name).to_xarray()[MAIN[name]], 1e-7)
    assert not checkpoint.exists()


@pytest.mark.parametrize("name", MAIN)
def test_a_pickled_result_prints_plots_and_runs_again(name):
    result = unpickled(name)
    assert type(result.job) is hpc_mpi.Job
    assert result.job == hpc_mpi.load_job(FOLDER / f"{name}.toml")
    assert "2 energies" in repr(pickle.loads(pickle.dumps(result)))
    result.plot("old.png")
    assert Path("old.png").stat().st_size > 1e4


def test_a_pickled_estimate():
    value, error, status = estimate = unpickled("estimate")
    assert type(estimate) is hpc_mpi.Estimate
    assert_close([value, error], unpickled("helium").rate(1e9)[:2], 1e-14)
    assert not estimate.model_error.any()
    assert len(status) == 2

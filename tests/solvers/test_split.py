"""Sweeps in split spaces, against solves in the whole basis."""

import numpy as np
import pytest
from support import assert_close, solve, sweep

import hpc_mpi

BASIS = {"splines": 56, "order": 6, "l_max": 3, "cusp": True, "r0": 35, "r_max": 70, "core_radius": 11}


def job(photons, energy, **solver):
    return hpc_mpi.make_job(atom="He", light={"photons": photons, "energy": energy}, basis=BASIS, solver=solver)


@pytest.mark.parametrize(
    ("photons", "energy"),
    [
        pytest.param(2, sweep(31, "20.9 eV", "21.6 eV"), id="across 1s2p"),
        pytest.param(2, sweep(31, "24 eV", "26.5 eV"), id="the first photon reaches threshold"),
        pytest.param(1, sweep(31, "62.7 eV", "62.85 eV"), id="a narrow resonance"),
        pytest.param(1, sweep(31, "65 eV", "66.5 eV"), id="the second shell opens"),
        pytest.param(3, sweep(31, "13 eV", "18 eV"), id="above threshold"),
    ],
)
def test_a_sweep_is_within_its_tolerance_of_mumps(photons, energy):
    split = solve(job(photons, energy, method="krylov"))
    chosen = slice(1, None, 8)  # those that are solved last, from what the others taught
    direct = solve(job(photons, [f"{ev!r} eV" for ev in split.photon_ev[chosen].tolist()], method="mumps"))
    sound = np.isin(direct.status, ["ok", "basis"])
    assert sound.any()
    assert np.isin(split.status[chosen][sound], ["ok", "basis"]).all()
    assert_close(split.sigma[chosen][sound], direct.sigma[sound], 1e-5)
    assert_close(split.sigma_error[chosen][sound], direct.sigma_error[sound], 0.2)


def test_most_energies_need_no_iteration_unless_the_tolerance_is_given():
    energy = sweep(60, "13 eV", "20 eV")
    split, whole = (solve(job(2, energy, method="krylov", **given)) for given in ({}, {"tolerance": 1e-9}))
    assert np.mean(split.to_xarray().iterations == 0) > 0.7
    assert whole.to_xarray().residual.max() <= 1e-9
    assert_close(split.sigma, whole.sigma, 1e-5)


def test_the_whole_basis_takes_over_when_the_split_space_fails(monkeypatch):
    from hpc_mpi.systems.two_electron.split import chain

    energies = ["15 eV", "28 eV"]
    wanted = solve(job(2, energies, tolerance=1e-9))
    monkeypatch.setattr(chain, "MOST_ATTEMPTS", 1)
    result = solve(job(2, energies, method="krylov"))
    assert result.to_xarray().residual.max() <= 1e-6
    assert_close(result.sigma, wanted.sigma, 1e-5)

"""Model errors against measurements, other theories and exact helium."""

import shutil

import numpy as np
import pytest
import reference
from support import ROOT, assert_close, cli, columns, saved, solve

import hpc_mpi
from hpc_mpi.physics.units import HARTREE_EV

GASES = ["Ne", "Ar", "Kr", "Xe"]


def light(photons, *energies, **more):
    return {"photons": photons, "energy": [f"{each} eV" for each in energies], **more}


def response(*energies, **more):
    return {"scheme": "response", "energy": list(energies), **more}


def assert_honest(values, bars, true):
    errors = abs(np.subtract(values, true))
    assert np.mean(errors <= 2 * np.array(bars)) >= 0.9
    assert np.median(np.divide(bars, true)) < 5 * np.median(errors / true)


@pytest.mark.parametrize("name", GASES)
def test_one_photon_against_measurements(name):
    measured = reference.MEASURED_ONE_PHOTON[name]
    default, better = (
        solve(atom={"name": name, "model": model}, light=light(1, *measured)) for model in (None, "rpae")
    )
    true = 1e-18 * np.array(list(measured.values()))
    for result in (default, better):
        assert_honest(result.sigma, result.sigma_model_error, true)
    factor = np.maximum(default.sigma / true, true / default.sigma)
    assert (set(default.status[factor > 2]) <= {"model"}, set(default.status[factor < 1.6]) <= {"ok"}) == (True, True)
    assert (set(better.status), np.median(abs(better.sigma / true - 1)) < 0.15) == ({"ok"}, True)


@pytest.mark.parametrize("model", [None, "rpae"])
def test_several_photons_against_the_r_matrix(model):
    cases = reference.R_MATRIX.items()
    results = [solve(atom={"name": name, "model": model}, light=light(k, *points)) for (name, k), points in cases]
    sigma, bars = (np.concatenate([getattr(each, name) for each in results]) for name in ("sigma", "sigma_model_error"))
    assert_honest(sigma, bars, [each for _, points in cases for each in points.values()])


def test_helium_where_the_second_photon_excites_the_ion():
    """RPAE lacks that path, and is 14 times too low."""
    exact, model = (
        solve(atom=atom, light=light(2, 15, 33), basis={"accuracy": 1e-2})
        for atom in ("He", {"name": "He", "model": "rpae"})
    )
    assert (abs(exact.sigma - model.sigma) < 2 * model.sigma_model_error).all()
    assert (model.sigma_model_error[0] < 0.25 * model.sigma[0], exact.sigma_model_error.any()) == (True, False)


@pytest.mark.parametrize("name", ["Ne", "Li", "Rb", "Cs"])
def test_static_polarizabilities(name):
    value, _, status = alpha = solve(atom=name, light=response("0 eV")).alpha
    error = abs(value[0] - reference.MEASURED_POLARIZABILITIES[name])
    assert (error < 2 * alpha.model_error[0] < max(6 * error, 0.03 * value[0].real), status[0]) == (True, "ok")


def test_rubidium_between_its_two_lines():
    """α is zero at 790.03 nm."""
    default, named = (
        solve(atom={"name": "Rb", "model": model}, light=response("790.03 nm", "1064 nm"))
        for model in (None, "marinescu")
    )
    assert (list(default.status), list(named.status)) == (["ok", "model"], ["ok", "spin-orbit"])
    assert abs(default.alpha.value[1]) < 2 * default.alpha.model_error[1]
    shift = default.light_shift(1e3)
    assert_close(shift.model_error / abs(shift.value), default.alpha.model_error / abs(default.alpha.value), 1e-9)


@pytest.mark.parametrize(
    ("more", "status"),
    [
        ({}, "spin-orbit"),
        ({"pulse": {"duration": "1000 fs", "intensity": "1e2 W/cm2"}}, "spin-orbit"),
        ({"pulse": {"duration": "20 fs", "intensity": "1e2 W/cm2"}}, "ok"),
    ],
    ids=["steady", "long", "short"],
)
def test_a_split_line_on_the_way(more, status):
    """Sodium's 4p levels are 0.7 meV apart, and its 3p levels 2.1 meV."""
    own = light(1, 2.1025, second={"energy": "3.3 eV", **more}, **more)
    assert solve(atom={"name": "Na", "model": "marinescu"}, light=own).status[0] == status


def test_crossings_have_a_model_error():
    """Potassium's tune-out below its 5p lines is at 405.98 nm (Arora, Safronova and Clark 2011, second-hand)."""
    [crossing, *_] = solve(atom="K", light=response("3 eV", "3.06 eV")).crossings
    assert abs(crossing.wavelength_nm - 405.98) < 2 * crossing.model_error_nm < 3


def test_a_floquet_rate_is_as_far_off_as_the_cross_section():
    dressed = solve(atom="Ar", light={"scheme": "floquet", "energy": "30 eV", "intensity": "1e11 W/cm2"})
    measured = reference.MEASURED_ONE_PHOTON["Ar"][30] * 1e-18 * 1e11 / (30 * 1.602176634e-19)
    assert (dressed.rate.status[0], abs(dressed.rate.value[0] - measured) < dressed.rate.model_error[0] * 2) == (
        "model",
        True,
    )
    assert 0 < dressed.shift_ev.model_error[0] < 10 * abs(dressed.shift_ev.value[0])


def test_an_inner_shell_with_its_minimum():
    """Argon's 3s has a deep minimum near 42 eV, of about 0.01 Mb, which one electron knows nothing of."""
    result = solve(atom={"name": "Ar", "state": "3s"}, light=light(1, 41, 41.25, 41.5, 41.75))
    with pytest.warns(hpc_mpi.ResultWarning, match="model"):
        delay = result.wigner_delay()
    assert (set(result.status), set(delay.status)) == ({"model"}, {"model"})
    assert (abs(result.sigma - 1e-20) < 2 * result.sigma_model_error).all()
    assert (delay.model_error > 50).all()


def test_one_value_of_m_is_as_far_off_as_the_shell():
    whole, one = (solve(atom={"name": "Ne", "m": m}, light=light(1, 30)) for m in (None, 1))
    assert_close(one.sigma_model_error / one.sigma, whole.sigma_model_error / whole.sigma, 1e-6)


def test_an_alkalis_core_outweighs_its_electron_in_hard_light():
    """Sodium's 2p shell has about 7 Mb at 60 eV."""
    result = solve(atom="Na", light=light(1, 60))
    assert (result.status[0], abs(result.sigma[0] - 7e-18) < result.sigma_model_error[0] * 2 < 3e-17) == ("model", True)


def test_an_ions_other_terms_are_named():
    result = solve(atom="Ne+", light=light(1, 44, 70))
    assert "other terms open at 44.17 and 47.87" in repr(result)
    assert (result.sigma_model_error / result.sigma)[0] > 0.5 > (result.sigma_model_error / result.sigma)[1]


def test_every_output_has_it_and_naming_the_model_changes_only_the_status():
    log = cli("run", saved(hpc_mpi.make_job(atom="Ar", light=light(1, 20, 30)))).stderr
    out, result = cli("export", "job.h5", "--intensity", 1e9), hpc_mpi.open_result("job.h5")
    table = columns(out.stdout)
    assert all('"rpae"' in text for text in (log, out.stderr, repr(result), cli("status", "job.h5").stdout))
    assert list(table["status"]) == list(table["rate_status"]) == ["ok", "model"]
    assert list(table)[-3:] == ["sigma_model_error", "beta2_model_error", "rate_model_error"]
    assert_close(table["rate_model_error"] / table["rate"], result.sigma_model_error / result.sigma, 1e-9)
    assert "sigma_model_error" in cli("export", "job.h5", "--table").stdout
    assert "model error" in result.plot("figure.png").axes[0].get_legend_handles_labels()[1]
    import h5py

    with h5py.File("job.h5") as file:
        assert_close(file["sigma_model_error"][()], result.sigma_model_error, 1e-12)
        assert file["status"][1] == b"model"
    named = solve(output="job.h5", atom={"name": "Ar", "model": "tong-lin"}, light=light(1, 20, 30))
    assert list(named.status) == ["ok", "ok"]
    assert_close([named.sigma, named.sigma_model_error], [result.sigma, result.sigma_model_error], 0)


def test_a_result_of_1_1_0_gets_them_when_its_job_runs_again():
    shutil.copy(ROOT / "tests/storage/kinds/model.h5", ".")
    old = hpc_mpi.open_result("model.h5")
    assert (np.isnan(old.sigma_model_error).all(), "Run the job again" in repr(old)) == (True, True)
    new, fresh = solve(old.job, "model.h5"), solve(old.job)
    assert_close(new.sigma, old.sigma, 1e-14)
    assert_close(new.sigma_model_error, fresh.sigma_model_error, 1e-4)


def test_calcium_beside_its_misplaced_line():
    """Its line at 2.9325 eV has the oscillator strength 1.75, and the rest of α is about 10."""
    result = solve(atom={"name": "Ca", "model": "rpae"}, light=response("532 nm", "400 nm"))
    true = 10 + 1.75 * HARTREE_EV**2 / (2.9325**2 - result.photon_ev**2)
    assert (abs(result.alpha.value - true) < 2 * result.alpha.model_error).all()


def test_a_misplaced_minimum_or_threshold_does_not_hide_sigma():
    """Beryllium has 1.7 Mb at its threshold, and neon's 3s ionizes from 4.95 eV on."""
    beryllium = solve(atom={"name": "Be", "model": "rpae"}, light=light(1, 9.4))
    assert abs(beryllium.sigma[0] - 1.7e-18) < 2 * beryllium.sigma_model_error[0]
    neon = solve(atom={"name": "Ne", "state": "3s"}, light=light(1, 4, 5.1))
    assert (list(neon.status), list(neon.sigma_model_error > 0)) == (["closed", "model"], [False, True])

"""A job of three keys gives the exact nonrelativistic answer within its bar, and so does a poor basis."""

import numpy as np
import pytest
from reference import ENERGIES, HELIUM, HELIUM_LIMIT, HELIUM_LIMITS_BY_L_MAX
from support import assert_close, helium, solve, sweep

import hpc_mpi
from hpc_mpi.cli.main import main

SAMPLES = [case for case in HELIUM_LIMIT if case[3] in (30, 60.1, 19, 21.24, 9.5, 7, 4, 1, 62.5)]
ON_A_FLANK = (60.1, 60.25, 63.6, 21.0, 21.24, 29.9, 31.5, 10.28, 62.5)  # eV, beside a resonance
SMALL_BOX = {"r0": 40, "r_max": 80}


def one_energy(atom, state, photons, ev, **tables):
    return solve(atom={"name": atom, "state": state}, light={"photons": photons, "energy": f"{ev} eV"}, **tables)


@pytest.mark.parametrize(("atom", "state"), ENERGIES)
def test_levels(atom, state):
    result = solve(atom={"name": atom, "state": state}, light={"photons": 1, "energy": "0.02 au"})
    assert_close(result.initial_energy, ENERGIES[atom, state], 1e-6)


@pytest.mark.parametrize(("l_max", "tolerance"), [(1, 1e-8), (2, 5e-8), (3, 8e-7)])
def test_plain_bases_reach_the_published_limit_of_their_l_max(l_max, tolerance):
    basis = {"splines": 130, "l_max": l_max, "r0": 10, "r_max": 17, "core_radius": "full"}
    result = solve(atom="He", light={"photons": 1, "energy": "0.2 au"}, basis=basis)
    assert result.initial_energy == pytest.approx(HELIUM_LIMITS_BY_L_MAX[l_max], abs=tolerance)


def test_the_median_and_the_worst_error_with_defaults():
    results = {case: (one_energy(*case), sigma) for case, (sigma, _) in HELIUM_LIMIT.items()}
    errors = {case: abs(result.sigma[0] / sigma - 1) for case, (result, sigma) in results.items()}
    assert round(np.median(list(errors.values())), 5) <= 4e-5
    assert [case for case, error in errors.items() if not error < (8e-3 if case[3] in ON_A_FLANK else 1e-4)] == []
    beyond_three_bars = [
        case for case, (result, sigma) in results.items() if errors[case] * sigma > 3 * result.sigma_error[0]
    ]
    assert not beyond_three_bars


@pytest.mark.parametrize("case", SAMPLES, ids=str)
def test_defaults_are_exact_within_a_bar_that_is_not_idle(case):
    result, (sigma, beta) = one_energy(*case), HELIUM_LIMIT[case]
    on_a_flank = case[3] in ON_A_FLANK
    assert result.status[0] == "ok"
    assert abs(result.sigma[0] - sigma) < 2 * result.sigma_error[0] < (2e-2 if on_a_flank else 3e-4) * sigma
    assert abs(result.beta[2][0] - beta) < 2 * result.beta_error[2][0] + 5e-7  # the reference has six decimals
    assert_close(result.sigma, sigma, 8e-3 if on_a_flank else 1e-4)


@pytest.mark.parametrize(("ev", "status"), [(19, "ok"), (21.0, "basis")])
def test_the_bar_of_a_plain_basis_reaches_the_exact_answer(ev, status):
    result = one_energy("He", "1s2 1S", 2, ev, basis={"l_max": 3})
    error = abs(result.sigma[0] - HELIUM_LIMIT["He", "1s2 1S", 2, ev][0])
    assert (result.job.basis.cusp, result.status[0]) == (False, status)
    assert error < result.sigma_error[0] < 3 * error


def test_plain_bases_extrapolate_to_the_corrected_answer():
    """With no contact term on their side. Their error goes as (l + 1)⁻³ and (l + 1)⁻⁴."""
    basis, l_max = {"splines": 100, "r0": 20, "r_max": 40, "core_radius": 9}, np.array([4, 5, 6])
    plain = [one_energy("He", "1s2 1S", 1, 40, basis=basis | {"l_max": int(l)}).sigma[0] for l in l_max]
    limit = np.linalg.solve((l_max[:, None] + 1.0) ** [0, -3, -4], plain)[0]
    corrected = one_energy("He", "1s2 1S", 1, 40, basis=basis).sigma[0]
    assert abs(corrected - limit) < 0.15 * abs(plain[-1] - limit)


def test_the_narrower_core_of_a_long_sweep_hardly_changes_sigma():
    light = {"photons": 2, "energy": "31 eV"}
    long = hpc_mpi.make_job(atom="He", light=light | {"energy": sweep(12, "25 eV", "31 eV")})
    wide, narrow = (solve(atom="He", light=light, basis=own) for own in ({}, {"core_radius": long.basis.core_radius}))
    assert narrow.job.basis.core_radius < 0.8 * wide.job.basis.core_radius
    assert_close(narrow.sigma, wide.sigma, 1e-5)


def test_the_gauges_agree_within_their_bars():
    velocity, length = (
        solve(atom="He", light={"photons": 2, "energy": "15 eV", "gauge": gauge}, basis=SMALL_BOX)
        for gauge in ("velocity", "length")
    )
    assert (abs(velocity.amplitude - length.amplitude) < 2 * velocity.amplitude_error + length.amplitude_error).all()
    assert_close(length.sigma, velocity.sigma, 1e-4)


def test_mumps_has_the_contact_term_and_the_recoil():
    def sigma(method):
        job = helium("15 eV", basis={"cusp": True})
        atom, light = {"name": "He", "mass": "natural"}, {"photons": 2, "energy": "15 eV"}
        basis = {name: getattr(job.basis, name) for name in ("splines", "order", "l_max", "r0", "r_max", "cusp")}
        return solve(atom=atom, light=light, basis=basis | {"core_radius": 8}, solver={"method": method}).sigma

    assert_close(sigma("mumps"), sigma("krylov"), 1e-7)


def test_accuracy_chooses_the_basis_and_a_miss_is_told(capsys):
    sigma = HELIUM_LIMIT["He", "1s2 1S", 1, 60.1][0]
    fast = one_energy("He", "1s2 1S", 1, 60.1, basis={"accuracy": 1e-2})
    job = hpc_mpi.make_job(atom="He", light={"photons": 1, "energy": "60.1 eV"}, basis={"accuracy": 1e-5})
    fine = hpc_mpi.run(job, "fine.h5")
    assert abs(fine.sigma[0] - sigma) < 0.1 * abs(fast.sigma[0] - sigma) < 0.3 * fast.sigma_error[0]
    assert "basis.accuracy = 1e-05 is not reached at 1" in capsys.readouterr().err
    assert main(["status", "fine.h5"]) == 0
    assert "For the partial waves and knots: Lower basis.accuracy" in capsys.readouterr().out


def test_shells_are_chosen_by_the_energy_and_the_state():
    def n_max(state, ev, **tables):
        light = {"photons": 1, "energy": f"{ev} eV"}
        return hpc_mpi.make_job(atom={"name": "He", "state": state}, light=light, **tables).extraction.n_max

    assert [n_max("1s2 1S", 30), n_max("1s2 1S", 100), n_max("1s4s 3S", 10), n_max("1s4s 3S", 60)] == [5, 7, 5, 12]
    assert n_max("1s4s 3S", 60, extraction={"n_max": 4}) == 4
    assert n_max("1s4s 3S", 60, basis={"r0": 120}) == 7


def test_shells_that_are_left_out_go_into_the_bar():
    basis = {"l_max": 2, "r0": 60, "core_radius": "full"}
    few, many = (one_energy("He", "1s2 1S", 1, 90, basis=basis, extraction={"n_max": n}) for n in (3, 7))
    assert 0.7 < few.sigma_error[0] / (many.sigma[0] - few.sigma[0]) < 2
    excited = one_energy("He", "1s4s 3S", 1, 60, basis=basis | {"l_max": 1, "r0": 80}, extraction={"n_max": 5})
    assert excited.status[0] != "ok"
    assert abs(excited.sigma[0] - 1.216e-18) < excited.sigma_error[0]  # that is with 12 shells


def test_a_resumed_sweep_keeps_its_hamiltonian():
    def job(energy, **basis):
        return hpc_mpi.make_job(atom="He", light={"photons": 1, "energy": energy}, basis={"l_max": 3, "r0": 30} | basis)

    plain = solve(job("45 eV"), "job.h5")
    assert_close(plain.sigma, HELIUM["1s2 1S", "linear", 3, 1, 45.0][0], 1e-3)
    with pytest.raises(hpc_mpi.InputError, match=r"basis\.cusp is False there"):
        solve(job("44 eV", cusp=True), "job.h5")

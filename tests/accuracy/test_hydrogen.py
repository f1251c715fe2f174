import numpy as np
import pytest
from closed_forms import one_photon_sigma
from reference import HYDROGEN, PUBLISHED
from support import assert_close, solve

from hpc_mpi.physics.observables import hydrogen_one_photon
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS
from hpc_mpi.physics.units import LIGHT_SPEED

PAPERS_BASIS = {"splines": 612, "order": 7, "r0": 200, "r_max": 250, "theta": 0.7}


def errors(case, **tables):
    atom, state, polarization, photons, omega = case
    light = {"photons": photons, "energy": f"{omega} au", "polarization": polarization}
    result = solve(atom={"name": atom, "state": state}, light=light, **tables)
    sigma, amplitude = np.array([HYDROGEN[case][channel.l] for channel in result.channels]).T
    assert (list(result.status), len(result.channels)) == (["ok"], len(HYDROGEN[case]))
    return abs(result.amplitude[0] / amplitude - 1).max(), abs(result.sigma_by_channel[0] / sigma - 1).max()


@pytest.mark.parametrize("case", HYDROGEN, ids=str)
def test_defaults_give_the_reference(case):
    amplitude, sigma = errors(case)
    assert amplitude < 4e-8
    assert sigma < 8e-8


@pytest.mark.parametrize("case", [case for case in HYDROGEN if case[:3] == ("H", "1s", "linear")], ids=str)
def test_published_fit_and_the_improved_one_on_the_papers_basis(case):
    published, improved = (errors(case, basis=PAPERS_BASIS, extraction={"method": m})[0] for m in ("paper", "improved"))
    assert published < (7e-3 if (case[3] - 1) * case[4] > 0.5 else 5e-6)
    assert improved < min(2e-7, 2 * published + 1e-8)


@pytest.mark.parametrize("extraction", [{}, {"method": "paper"}, {"method": "paper", "wronskian": "H*"}])
def test_closed_form_for_one_photon(extraction):
    omega = np.array([0.51, 0.7, 1, 3])
    result = solve(atom="H", light={"photons": 1, "energy": [f"{w} au" for w in omega]}, extraction=extraction)
    assert_close(result.sigma_au, hydrogen_one_photon(omega), 1e-6)
    assert result.beta[2] == pytest.approx(2)


def test_closed_form_for_one_photon_from_2p():
    """The bound-free integrals of Bethe and Salpeter, section 71, summed over εs and εd."""
    omega = np.array([0.14, 0.3, 1.0])
    k = np.sqrt(2 * omega - 0.25)
    gaunt = np.exp(-4 * np.arctan(2 * k) / k) / -np.expm1(-2 * np.pi / k)
    wanted = 2**14 * np.pi**2 / (9 * LIGHT_SPEED) * (3 + 1 / omega) * gaunt / (8 * omega) ** 5
    result = solve(atom={"name": "H", "state": "2p"}, light={"photons": 1, "energy": [f"{w} au" for w in omega]})
    assert_close(result.sigma_au, wanted, 1e-6)


def test_average_over_m_is_the_mean_of_the_projections():
    light = {"photons": 2, "energy": "0.2 au", "polarization": "circular"}
    each = [solve(atom={"name": "H", "state": "2p", "m": m}, light=light).sigma for m in (-1, 0, 1, "average")]
    assert_close(each[-1], np.mean(each[:-1]), 1e-7)
    assert each[2] > 2 * each[0]  # the co-rotating electron leaves more easily


@pytest.mark.parametrize("name, charge", [("He+", 2), ("Ne9+", 10), ("U91+", 92)])
def test_scaling_with_the_nuclear_charge(name, charge):
    hydrogen, ion = (
        solve(atom=atom, light={"photons": 3, "energy": [f"{w * z**2} au" for w in (0.2, 0.6)]})
        for atom, z in (("H", 1), (name, charge))
    )
    assert_close(ion.sigma * float(charge) ** (4 * 3 - 2), hydrogen.sigma, 1e-6)


def test_fink_and_zoller():
    for _, atom, polarization, photons, energy, sigma in (row for row in PUBLISHED if row[1] == "H"):
        result = solve(atom=atom, light={"photons": photons, "energy": energy, "polarization": polarization})
        assert_close(result.sigma, sigma, 1.5e-4)


def test_length_form_below_threshold():
    velocity, length = (
        solve(atom="H", light={"photons": 3, "energy": ["0.18 au", "0.2 au"], "gauge": gauge})
        for gauge in ("velocity", "length")
    )
    assert_close(length.amplitude, velocity.amplitude, 1e-6)


@pytest.mark.parametrize(("atom", "photons", "energy"), [("H", 11, "0.0473 au"), ("Fe25+", 9, "1047.8 eV")])
def test_cross_sections_that_underflow_in_cm_stay_in_atomic_units(atom, photons, energy):
    result = solve(atom=atom, light={"photons": photons, "energy": energy})
    assert (result.sigma[0], result.status[0]) == (0, "ok")
    assert 0 < result.sigma_au[0] < np.inf
    assert "Use sigma_au" in repr(result)


def test_many_photons_in_the_length_form():
    result = solve(atom="H", light={"photons": 12, "energy": "1.17 eV", "gauge": "length"})
    assert result.status[0] == "ok"
    assert_close(result.sigma_au, solve(atom="H", light={"photons": 12, "energy": "1.17 eV"}).sigma_au, 1e-7)


@pytest.mark.parametrize(("n", "l", "ev"), [(17, 16, 100), (15, 14, 50), (10, 8, 20), (6, 2, 1.0), (4, 3, 900)])
def test_high_states_are_right_or_flagged(n, l, ev):
    result = solve(atom={"name": "H", "state": f"{n}{ORBITAL_LETTERS[l]}"}, light={"photons": 1, "energy": f"{ev} eV"})
    exact = one_photon_sigma(n, l, result.job.energies[0])
    assert abs(result.sigma_au[0] - exact) < 3 * result.sigma_error[0] / result.sigma[0] * result.sigma_au[0]
    assert result.status[0] == ("cancelled" if l > 10 else "ok")


@pytest.mark.parametrize("gauge", ["velocity", "length"])
def test_a_nucleus_that_recoils(gauge):
    """Lengths grow by 1/μ and energies shrink by μ. A neutral atom's dipole is that of its electron alone."""
    mu = 1 / (1 + 1 / 1836.15267)
    light = {"photons": 1, "energy": f"{0.6 * mu} au", "gauge": gauge}
    result = solve(atom={"name": "H", "mass": "natural"}, light=light)
    assert_close(result.initial_energy, -mu / 2, 1e-9)
    assert_close(result.sigma_au, hydrogen_one_photon(np.array(0.6)) / mu**2, 1e-7)


def test_coarse_knots_show_in_the_bar():
    basis = {"splines": 45, "order": 4, "r0": 40, "r_max": 70}
    result = solve(atom="H", light={"photons": 1, "energy": "0.6 au"}, basis=basis)
    error = abs(result.sigma_au / hydrogen_one_photon(np.array(0.6)) - 1)
    assert 0.3 < result.sigma_error / result.sigma / error < 30

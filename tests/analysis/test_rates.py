import numpy as np
import pytest
from reference import FLOQUET_RATES, PULSE_YIELDS
from scipy import constants
from support import assert_close, hydrogen, solve, sweep

import hpc_mpi

pytestmark = pytest.mark.filterwarnings("ignore::hpc_mpi.ResultWarning")


def flux(intensity, photon_ev):
    return intensity / (photon_ev * constants.e)


def test_rate_is_sigma_times_the_fluxes():
    result = solve(hydrogen())
    rate = result.rate(1e11)
    assert_close(rate.value, result.sigma * flux(1e11, result.photon_ev) ** 2, 1e-9)
    assert_close(rate.error / rate.value, result.sigma_error / result.sigma, 1e-9)

    two = solve(hydrogen("20 eV", {"photons": 1, "second": {"energy": "6 eV", "photons": -1}}))
    assert_close(two.rate(1e10, 1e11).value, two.sigma * flux(1e10, 20) * flux(1e11, 6), 1e-9)


def test_long_pulse_limit():
    result, t = solve(hydrogen()), np.linspace(-5e-12, 5e-12, 1001)
    envelope = np.exp(-4 * np.log(2) * (t / 1e-12) ** 2)
    pulse = result.pulse_yield(1e10, duration_fs=1000)
    assert_close(pulse.value, result.rate(1e10).value * (envelope**2).sum() * (t[1] - t[0]), 1e-3)
    assert set(pulse.status[1:-1]) == {"ok"}


def test_short_pulse_against_the_spectrum_of_its_field():
    """For one photon the yield is ∫ σ(ω) times the photon fluence at ω, here from a Fourier transform."""
    result, duration = solve(hydrogen(sweep(150, "15 eV", "35 eV"), {"photons": 1})), 0.5e-15
    t, omega = np.linspace(-4, 4, 801) * duration, result.photon_ev * constants.e / constants.hbar
    field = np.exp(-2 * np.log(2) * (t / duration) ** 2)
    spectrum = abs(np.exp(1j * np.outer(omega - omega[75], t)) @ field) ** 2
    fluence = 1e12 * (field**2).sum() * (t[1] - t[0]) * spectrum / spectrum.sum()
    pulse = result.pulse_yield(1e12, 0.5)
    assert_close(pulse.value[75], result.sigma @ flux(fluence, result.photon_ev), 2e-4)
    assert (pulse.status[0], pulse.status[75]) == ("edge", "ok")


def test_it_warns_of_depletion_resonances_and_strong_fields():
    result = solve(hydrogen(sweep(41, "8 eV", "12 eV")))
    with pytest.warns(hpc_mpi.ResultWarning, match="depleted"):
        result.pulse_yield(3e11, 1e5)
    with pytest.warns(hpc_mpi.ResultWarning, match="narrow"):
        status = result.pulse_yield(1e9, 10).status
    assert (status[10], status[21]) == ("ok", "narrow")  # 2p is at 10.2 eV
    with pytest.warns(hpc_mpi.ResultWarning, match="intense"):
        result.rate(1e15)


@pytest.mark.parametrize(("ev", "intensity"), FLOQUET_RATES)
def test_a_rate_is_that_of_the_dressed_atom_or_flagged(ev, intensity):
    rate = solve(atom="H", light={"photons": 1 if ev > 13.6 else 2, "energy": f"{ev} eV"}).rate(intensity)
    is_right = abs(rate.value[0] / FLOQUET_RATES[ev, intensity] - 1) < 0.03
    assert rate.status[0] == ("ok" if is_right else "intense")


@pytest.mark.parametrize(("ev", "duration", "intensity"), PULSE_YIELDS)
def test_a_yield_is_that_of_the_time_domain_or_flagged(ev, duration, intensity):
    result = solve(atom="H", light={"photons": 2, "energy": sweep(31, f"{ev - 0.3} eV", f"{ev + 0.3} eV")})
    value, error, status = (each[15] for each in result.pulse_yield(intensity, duration))
    assert abs(value - PULSE_YIELDS[ev, duration, intensity]) < 3 * error
    assert status == ("ok" if ev < 10 else "narrow")


def test_a_grid_too_coarse_for_the_pulse_gives_no_false_yield():
    across_threshold = solve(hydrogen(sweep(6, "10 eV", "20 eV"), {"photons": 1})).pulse_yield(1e11, 10)
    assert (across_threshold.value[1], across_threshold.status[1]) == (0, "closed")

    coarse, fine = (solve(hydrogen(sweep(count, "7 eV", "10 eV"))).pulse_yield(1e11, 20) for count in (7, 301))
    assert (abs(coarse.value - fine.value[::50]) < coarse.error)[1:-1].all()
    assert (coarse.status[2], coarse.status[5]) == ("ok", "coarse")


def test_the_neighbours_of_a_pole_are_not_ok_without_a_number():
    result = solve(hydrogen([f"{omega} au" for omega in (0.3, 0.34, 0.375, 0.41, 0.43)]))
    value, error, status = result.pulse_yield(1e11, 100)
    assert np.isfinite((value + error)[status == "ok"]).all()


def test_a_dressing_field_that_saturates_the_sideband_is_too_intense():
    result = solve(atom="H", light={"photons": 1, "energy": "50 eV", "second": {"energy": "1.55 eV"}})
    assert [result.rate(1e10, dressing).status[0] for dressing in (1e10, 1e12)] == ["ok", "intense"]


@pytest.mark.parametrize("theta", [90, np.nan, [], "up", [0, 1, 2]])
def test_angles_that_cannot_be_radians_on_a_grid_are_refused(theta):
    with pytest.raises(hpc_mpi.InputError, match="theta"):
        solve(hydrogen("9 eV")).angular_distribution(theta, [0, 1])


@pytest.mark.parametrize(
    "pulse", [(0, 10), ("1e12", 10), (np.ones(2), 10), (1e12, -1), (float("nan"), 10), (1e12, 10, 0.01)]
)
def test_impossible_pulses_are_refused(pulse):
    with pytest.raises(hpc_mpi.InputError):
        solve(hydrogen()).pulse_yield(*pulse)

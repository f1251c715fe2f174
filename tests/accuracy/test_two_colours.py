import numpy as np
import pytest
from harmonics import harmonic, sphere
from reference import TWO_COLOURS
from scipy.special import eval_legendre, loggamma
from support import assert_close, hydrogen, solve

import hpc_mpi
from hpc_mpi.physics.units import HARTREE_EV, TIME_S


def rabbitt(energies, atom="H", **tables):
    light = {"scheme": "rabbitt", "energy": [f"{each} eV" for each in energies], "second": {"energy": "1.55 eV"}}
    return solve(atom=atom, light=light, **tables)


@pytest.mark.parametrize(("xuv", "photons"), TWO_COLOURS)
def test_defaults_give_the_reference(xuv, photons):
    light = {"photons": 1, "energy": f"{xuv} eV", "second": {"energy": "1.55 eV", "photons": photons}}
    result = solve(atom="H", light=light)
    assert list(result.status) == ["ok"]
    assert_close(result.amplitude[0], list(TWO_COLOURS[xuv, photons].values()), 1e-8)


def test_two_equal_colours_give_twice_the_amplitude():
    both = solve(hydrogen("16 eV", {"photons": 1, "second": {"energy": "16 eV"}}))
    assert_close(both.amplitude, 2 * solve(hydrogen("16 eV")).amplitude, 1e-9)


@pytest.mark.parametrize(("photons", "M"), [(1, 2), (-1, 0)])
def test_an_emitted_photon_takes_its_helicity_away(photons, M):
    light = {"photons": 1, "polarization": "circular", "second": {"energy": "5 eV", "photons": photons}}
    assert {channel.M for channel in solve(hydrogen("25 eV", light)).channels} == {M}


def test_sidebands_hold_the_reference_amplitudes():
    result = rabbitt([18.6, 21.7])
    assert_close(result.process("absorption").amplitude[0], list(TWO_COLOURS[17.05, 1].values()), 1e-8)
    assert_close(result.process("emission").amplitude[1], list(TWO_COLOURS[23.25, -1].values()), 1e-8)


def test_hydrogen_delay_is_wigner_plus_continuum_continuum():
    """The asymptotic formula of Dahlström et al., Chem. Phys. 414, 53 (2013), which is good for fast electrons."""
    delta, k = 1.55 / HARTREE_EV, np.sqrt(2 * (80 + np.array([-1.55, 0, 1.55])) / HARTREE_EV - 1)

    def phase(start):
        power = 1j * (1 / start - 1 / k[1])
        logarithm = 1j / start * np.log(2 * start) - 1j / k[1] * np.log(2 * k[1]) - power * np.log(abs(start - k[1]))
        long_range = 1j * (start - k[1]) * (start**2 + k[1] ** 2) / (2 * start**2 * k[1] ** 2)
        return (loggamma(2 - 1j / start) + loggamma(1 + power) + np.log(1 + power + long_range) + logarithm).imag

    phase_of, delay = rabbitt([80]).sideband()
    assert phase_of.value == pytest.approx(phase(k[2]) - phase(k[0]), rel=0.15)
    assert delay.value == pytest.approx(phase_of.value / (2 * delta) * TIME_S * 1e18)


def test_sideband_by_angle_equals_the_direct_sum():
    result, theta = rabbitt([21.7]), np.array([0, 0.7, 1.4])
    absorbed, emitted = (
        result.process(name).amplitude[0] @ [harmonic(l, 0, theta, 0) for l in (0, 2)]
        for name in result.processes[::-1]
    )
    phase = result.sideband(theta).phase
    assert phase.value[0] == pytest.approx(np.angle(-absorbed.conj() * emitted))
    assert abs(phase.value[0, 2] - phase.value[0, 0]) > 1  # the known jump at large angles
    assert (phase.error < 1e-5).all()


def test_helium_sideband_is_converged_in_the_box():
    default = rabbitt([31], "He", basis={"l_max": 2})
    larger = rabbitt([31], "He", basis={"l_max": 2, "r0": 1.5 * default.job.basis.r0})
    phase = default.sideband([0, 0.8]).phase
    assert list(phase.status) == ["ok"]
    assert phase.value == pytest.approx(larger.sideband([0, 0.8]).phase.value, abs=1e-7)


def test_heliums_sideband_phases_are_those_of_the_manual():
    """No other calculation has them. So they must stay in a longer box, and within their bars at a higher l_max."""
    default = rabbitt([27.9, 34.1], "He")
    phase = default.sideband().phase
    longer, richer = (
        rabbitt([27.9, 34.1], "He", basis=basis).sideband().phase
        for basis in ({"r0": 1.5 * default.job.basis.r0}, {"l_max": 8, "cusp": True})
    )
    assert phase.value == pytest.approx([-0.46943, -0.23679], abs=5e-6)
    assert longer.value == pytest.approx(phase.value, abs=1e-7)
    assert (abs(richer.value - phase.value) < phase.error).all()
    assert phase.error.max() < 4e-5


def test_odd_betas_equal_the_direct_sum():
    omega, phases, (theta, phi, weights) = 0.3, np.array([0.0, 1.0, 4.0]), sphere(6)
    both = solve(hydrogen(f"{omega} au", {"scheme": "omega-2omega"}))
    two, one = solve(hydrogen(f"{omega} au")), solve(hydrogen(f"{2 * omega} au", {"photons": 1}))
    fields = np.sqrt(np.array([1e12, 1e9]) / 3.50944552e16)
    # With E = −dA/dt, the part of A that is absorbed is E/(2iω), and it couples as A·p.
    even = (fields[0] / (2j * omega)) ** 2 * two.amplitude[0] @ [harmonic(l, 0, theta, phi) for l in (0, 2)]
    odd = fields[1] / (4j * omega) * one.amplitude[0, 0] * harmonic(1, 0, theta, phi)
    distribution = abs(even + np.exp(-1j * phases)[:, None] * odd) ** 2 * weights
    betas = both.two_colour_beta(phases, 1e12, 1e9)
    for kappa, beta in betas.items():
        wanted = (2 * kappa + 1) * distribution @ eval_legendre(kappa, np.cos(theta)) / distribution.sum(axis=1)
        assert beta.value[0] == pytest.approx(wanted, abs=1e-7)
    assert abs(betas[3].value).max() > 0.5


def test_a_sweep_with_one_path_has_no_interference():
    with pytest.raises(hpc_mpi.InputError, match='scheme = "rabbitt"'):
        solve(hydrogen()).sideband()

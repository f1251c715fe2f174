import numpy as np
import pytest
from harmonics import sphere
from hypothesis import given, settings
from hypothesis import strategies as st
from support import assert_close, helium, hydrogen, solve


def lit_by(polarization, atom=hydrogen, energy="9 eV", photons=2):
    return solve(atom(energy, {"polarization": polarization, "photons": photons}))


def test_circular_over_linear_for_the_d_wave():
    circular, linear = lit_by("circular"), lit_by("linear")
    assert [(channel.l, channel.M) for channel in circular.channels] == [(2, 2)]
    assert_close(circular.sigma / linear.sigma_by_L[2], 1.5, 1e-10)


@settings(max_examples=5)
@given(st.floats(0, 3.1), st.floats(0, 6.2))
def test_turning_linear_light_turns_the_distribution(angle, azimuth):
    upright, turned = (lit_by(each, photons=3) for each in ("z", {"angle": angle, "azimuth": azimuth}))
    assert_close(turned.sigma, upright.sigma, 1e-10)
    theta, phi = np.array([0.3, 1.2, 2.0]), np.array([0.5, 2.5, 4.0])
    cosine = np.cos(theta) * np.cos(angle) + np.sin(theta) * np.sin(angle) * np.cos(phi - azimuth)
    wanted = upright.angular_distribution(np.arccos(cosine)).value
    assert turned.angular_distribution(theta, phi).value / wanted.max() == pytest.approx(wanted / wanted.max())


def test_helium_with_an_excited_ion_does_not_mind_the_axis():
    upright, turned = (lit_by(each, helium, "36 eV") for each in ("z", {"angle": 1.0, "azimuth": 2.0}))
    assert max(channel.n_core for channel in turned.channels) == 2
    assert_close(turned.sigma, upright.sigma, 1e-6)
    assert_close(turned.angular_distribution(1.0, 2.0).value, upright.angular_distribution(0).value, 1e-6)


def test_elliptical_light_follows_the_closed_form():
    """Two photons give M(n) = a (e·n)² + b (e·e), and linear light fixes a and b."""
    linear, elliptical = lit_by("z"), lit_by({"ellipticity": 0.5})
    s, d = linear.amplitude[0] * np.sqrt(np.array([1, 5]) / (4 * np.pi))
    e, (theta, phi, weights) = np.array([1, 0.5j]) / np.sqrt(1.25), sphere(5)
    along = np.sin(theta) * (e[0] * np.cos(phi) + e[1] * np.sin(phi))
    wanted = abs(1.5 * d * along**2 + (s - d / 2) * (e @ e)) ** 2 * linear.sigma / (abs(linear.amplitude) ** 2).sum()
    distribution = elliptical.angular_distribution(theta, phi).value[0]
    assert_close(distribution, wanted, 1e-9)
    assert_close(distribution @ weights, elliptical.sigma, 1e-10)

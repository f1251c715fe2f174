from itertools import product

import numpy as np
import pytest
from harmonics import coupled, sphere
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import eval_legendre

from hpc_mpi.physics.angular import clebsch_gordan, coupled_pairs, multipole_coupling
from hpc_mpi.physics.channels import Channel
from hpc_mpi.physics.observables import asymmetry


def test_tabulated_coefficients():
    assert clebsch_gordan(1, 0, 1, 0, 0, 0) == pytest.approx(-(3**-0.5))
    assert clebsch_gordan(1, 1, 1, 0, 1, 1) == pytest.approx(2**-0.5)
    assert clebsch_gordan(2, 0, 1, 0, 3, 0) == pytest.approx(0.6**0.5)


@given(st.integers(0, 7), st.integers(0, 7))
def test_coupling_is_unitary(a, b):
    m_values, totals = range(-min(a, b), min(a, b) + 1), range(abs(a - b), a + b + 1)
    matrix = np.array([[clebsch_gordan(a, m, b, -m, L, 0) for m in m_values] for L in totals])
    assert matrix @ matrix.T == pytest.approx(np.eye(len(matrix)), abs=1e-13)


@pytest.mark.parametrize(("L", "parity"), [(0, 0), (1, 1), (1, 0), (2, 0)])
def test_multipoles_equal_the_integral_over_both_spheres(L, parity):
    theta, phi, weights = sphere(6)
    cosine = np.outer(np.cos(theta), np.cos(theta))
    cosine += np.outer(np.sin(theta), np.sin(theta)) * np.cos(phi[:, None] - phi)
    states = {pair: coupled(*pair, L, L, theta, phi) for pair in coupled_pairs(L, parity, 2)}
    for bra, rank, ket in product(states, range(4), states):
        integral = weights @ (states[bra].conj() * eval_legendre(rank, cosine) * states[ket]) @ weights
        assert multipole_coupling(bra, rank, ket, L) == pytest.approx(integral, abs=1e-12)


@given(st.integers(0, 1000))
def test_beta_equals_the_direct_sum_over_m(seed):
    labels = [(0, 2, 2, 0), (0, 1, 1, 0), (1, 1, 0, 0), (1, 1, 2, 0), (1, 3, 2, 1), (1, 2, 2, 1), (1, 1, 1, 0)]
    channels = tuple(Channel(2, *label, 0) for label in labels)
    amplitudes = np.random.default_rng(seed).normal(size=(1, 2 * len(channels))).view(complex)
    theta, phi, weights = sphere(8)
    state = sum(b * coupled(*label, theta, phi) for b, label in zip(amplitudes[0], labels, strict=True))
    distribution = weights * (weights @ abs(state) ** 2)
    for kappa in range(1, 5):
        wanted = (2 * kappa + 1) * distribution @ eval_legendre(kappa, np.cos(theta)) / distribution.sum()
        assert asymmetry(channels, kappa, amplitudes, 0 * amplitudes.real)[0] == pytest.approx(wanted, abs=1e-12)

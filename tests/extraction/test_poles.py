import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from hpc_mpi.kinds.ionization.poles import rational_poles


@given(st.floats(0.1, 0.9), st.floats(-6, -3))
def test_a_pole_far_narrower_than_the_grid_is_located(position, log_width):
    x, pole = np.linspace(0, 1, 32), position - 1j * 10**log_width
    values = np.column_stack([np.exp(2j * x) + 3 * pole.imag / (x - pole), 1 + x + pole.imag / (x - pole)])
    assert abs(rational_poles(x, values, np.full(32, 1e-9)) - pole).min() < 1e-3


def test_noise_makes_no_poles_on_the_axis():
    x = np.linspace(0, 1, 32)
    values = np.exp(1j * x)[:, None] + 1e-6 * np.random.default_rng(0).normal(size=(32, 1))
    assert abs(rational_poles(x, values, np.full(32, 1e-5)).imag).min() > 0.1

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hpc_mpi.physics.coulomb import outgoing_waves, regular_wave


@pytest.fixture(params=["compiled", "numpy"], autouse=True, scope="module")
def _either_kernel(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HPC_MPI_KERNELS", request.param)
        yield


def exact(k, l, charge, r):
    """G + iF of DLMF, without the phases that w leaves out."""
    eta, rho = -charge / mpmath.mpf(k), mpmath.mpf(k) * r
    phase = l * mpmath.pi / 2 - mpmath.loggamma(l + 1 + 1j * eta).imag
    return (mpmath.coulombg(l, eta, rho) + 1j * mpmath.coulombf(l, eta, rho)) * mpmath.expj(phase)


@given(st.floats(0.05, 4), st.integers(0, 8), st.integers(0, 2), st.floats(5, 60))
def test_waves_and_slopes_agree_with_mpmath(k, l, charge, start):
    r = np.linspace(start, 3 * start, 7)
    [values], [slopes] = outgoing_waves(np.array([k]), np.array([l * (l + 1)]), charge, r)
    with mpmath.workdps(30):
        step = mpmath.mpf("1e-8")
        above, below = exact(k, l, charge, r[0] + step), exact(k, l, charge, r[0] - step)
        wanted = [(above + below) / 2, (above - below) / (2 * step), exact(k, l, charge, r[-1])]
    assert [values[0], slopes[0], values[-1]] == pytest.approx([complex(each) for each in wanted], rel=1e-10)


@pytest.mark.parametrize("k", [0.004, 0.03, 1.0])
def test_regular_wave_of_slow_and_fast_electrons(k):
    r = np.linspace(20, 200, 4)
    [values], _ = outgoing_waves(np.array([k]), np.array([6]), 1, r)
    wanted = [float(mpmath.coulombf(2, -1 / k, k * radius)) for radius in r]
    assert regular_wave(values, k, 2, 1) == pytest.approx(wanted, abs=1e-10 * abs(values).max())


@pytest.mark.parametrize("barrier", [-3.7, 0.6, 41.2])
def test_any_barrier_conserves_the_flux(barrier):
    values, slopes = outgoing_waves(np.array([0.7]), np.array([barrier]), 1, np.linspace(10, 90, 50))
    assert (values.conj() * slopes).imag == pytest.approx(0.7, rel=1e-10)

import numpy as np
import pytest
from scipy.special import digamma
from support import cli, columns, solve

import hpc_mpi
from hpc_mpi.physics.units import HARTREE_EV, TIME_S


def one_photon(atom, energies, **tables):
    return solve(atom=atom, light={"photons": 1, "energy": [f"{each} eV" for each in energies]}, **tables)


def test_hydrogen_has_the_delay_of_the_coulomb_phase():
    one_photon("H", [13, *np.arange(13.8, 20, 0.5)], output="h.h5")
    table = columns(cli("export", "h.h5", "--wigner").stdout)
    k = np.sqrt(2 * table["photon_eV"][1:] / HARTREE_EV - 1)
    exact = digamma(2 - 1j / k).real / k**3 * TIME_S * 1e18
    assert list(table["wigner_delay_as_status"]) == ["closed"] + ["ok"] * len(k)
    assert (abs(table["wigner_delay_as"][1:] - exact) < table["wigner_delay_as_error"][1:]).all()
    assert table["wigner_delay_as_error"][1:].max() < 0.1


@pytest.mark.parametrize("step", [1e-3, 0.1, 1.5])
def test_argon_at_its_cooper_minimum(step):
    argon = {"name": "Ar", "model": "tong-lin", "m": 0}
    theta, around = np.array([0, 0.9]), one_photon(argon, [33 - 1e-3, 33 + 1e-3])
    harmonics = [np.polynomial.Legendre.basis(c.l)(np.cos(theta)) * np.sqrt(2 * c.l + 1) for c in around.channels]
    before, after = around.amplitude @ harmonics
    exact = np.angle(after / before) / 2e-3 * HARTREE_EV * TIME_S * 1e18
    value, error, status = one_photon(argon, 33 + step * np.arange(-4, 5)).wigner_delay(theta)
    assert status[4] == "ok"
    assert (abs(value[4] - exact) < error[4] + 1e-4).all()


def test_a_resonance_between_the_points_is_flagged():
    def delays(start, stop):
        return one_photon("He", np.linspace(start, stop, 8), basis={"l_max": 2}).wigner_delay()

    assert set(delays(40, 41).status) == {"ok"}
    with pytest.warns(hpc_mpi.ResultWarning, match="uncertain"):
        assert "ok" not in delays(59.8, 60.5).status[3:6]


def test_the_bar_of_a_small_basis_reaches_the_delay_of_a_good_one():
    small, good = (one_photon("He", np.arange(40, 42, 0.4), basis=basis).wigner_delay() for basis in ({"l_max": 2}, {}))
    assert (abs(small.value - good.value) < 2 * small.error).all()
    assert good.error.max() < small.error.min() < 0.5


def test_one_point_has_no_slope():
    with pytest.raises(hpc_mpi.InputError, match="Add energies"):
        one_photon("H", [20]).wigner_delay()

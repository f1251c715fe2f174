import pytest
from reference import ENERGIES, HELIUM_2S2P_ENERGY, HELIUM_2S2P_WIDTH
from support import ROOT, helium

import hpc_mpi

SMALL = {"r0": 30, "r_max": 60}


def job(atom, energy, basis):
    return hpc_mpi.make_job(atom=atom, light={"photons": 1, "energy": energy}, basis=basis)


@pytest.mark.parametrize(("basis", "largest_error"), [({}, 1e-5), ({"l_max": 3}, 1e-3)])
def test_2s2p_lies_within_its_error(basis, largest_error):
    [found] = hpc_mpi.resonances(job("He", "60.1 eV", SMALL | basis), "1Po")
    assert (found.status, found.excitation_ev) == ("ok", pytest.approx(60.15, abs=0.01))
    assert abs(found.energy - HELIUM_2S2P_ENERGY) < found.error < largest_error
    assert abs(found.width - HELIUM_2S2P_WIDTH) < 2 * found.error


def test_2s2p_of_the_example_job():
    [found] = hpc_mpi.resonances(hpc_mpi.load_job(ROOT / "jobs/helium-resonances.toml"), "1Po")
    assert found.energy == pytest.approx(HELIUM_2S2P_ENERGY, abs=1.1e-6)
    assert found.width == pytest.approx(HELIUM_2S2P_WIDTH, abs=5e-7)  # the last digit that is published


def test_the_natural_mass_puts_1s2p_where_it_is_measured():
    [found], [at_rest] = (
        hpc_mpi.resonances(job({"name": "He", "mass": mass}, "30 eV", SMALL), "1Po", near="21.2 eV")
        for mass in ("natural", "infinite")
    )
    assert (found.status, found.excitation_ev) == ("bound", pytest.approx(21.2180, abs=4e-4))
    assert at_rest.excitation_ev - found.excitation_ev == pytest.approx(3.3e-3, abs=5e-5)


def test_bound_and_continuum_states_are_not_called_resonances():
    small = helium(basis={"splines": 48, "r0": 24, "r_max": 50})
    [bound], [amid_continuum] = (hpc_mpi.resonances(small, "3S", near) for near in ("-2.17 au", "-1.5 au"))
    assert (bound.status, bound.width) == ("bound", 0)
    assert amid_continuum.status in {"bound", "continuum"}
    assert bound.energy == pytest.approx(ENERGIES["He", "1s2s 3S"], abs=1e-4)


def test_a_state_of_the_box_just_above_threshold_is_no_resonance():
    found = hpc_mpi.resonances(job("H-", "0.758 eV", {"l_max": 1, "core_radius": 15}), "1Se", count=2)
    assert [state.status for state in found] == ["continuum"] * 2


def test_the_shape_resonance_of_the_anion_is_found_past_the_continuum():
    """It is about 18 meV above the n = 2 threshold, and about as wide."""
    basis = {"l_max": 3, "cusp": True, "splines": 56, "r0": 50, "r_max": 500, "core_radius": 26}
    [found] = hpc_mpi.resonances(job("H-", "10.97 eV", basis), "1Po", near="10.975 eV")
    assert found.status == "ok"
    assert (found.energy + 0.125, found.width) == pytest.approx((6.5e-4, 7.3e-4), rel=0.15)

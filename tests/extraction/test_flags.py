"""Every way in which the method fails must show in the status, and sound points must not."""

import numpy as np
import pytest
from support import helium, hydrogen, solve, sweep

from hpc_mpi.basis.settings import splines_for


def status(atom, photons, energy, **basis):
    return list(solve(atom=atom, light={"photons": photons, "energy": energy}, basis=basis).status)


def test_bound_intermediate_states():
    energies = ["0.37 au", "0.375 au", "0.4 au", "0.48 au"]
    assert status("H", 2, energies) == ["ok", "resonant", "ok", "resonant"]
    assert status({"name": "H", "state": "2s"}, 2, ["0.1 au", "0.105 au"]) == ["ok", "resonant"]
    assert status("H", 3, "0.1875 au") == ["resonant"]  # 2s, after two photons


def test_a_state_that_the_light_cannot_reach_is_no_resonance():
    light = {"photons": 3, "energy": "0.1875 au", "polarization": "circular"}
    assert list(solve(atom="H", light=light).status) == ["ok"]


def test_a_degenerate_initial_state_is_no_resonance():
    assert status({"name": "H", "state": "2p"}, 2, "0.08 au") == ["ok"]


def test_helium_bound_state_and_core_transitions():
    assert status("He", 2, ["20 eV", "21.21 eV"], l_max=3, r0=40) == ["ok", "resonant"]
    assert status("He", 2, ["1.5 au", f"{16 / 9} au"], l_max=2, r0=40) == ["resonant", "resonant"]


def test_closed_slow_and_rydberg():
    result = solve(hydrogen(["0.2 au", "0.252 au", "0.3 au", "0.483 au", "0.497 au"]))
    assert list(result.status) == ["closed", "slow", "ok", "rydberg", "rydberg"]
    assert (result.sigma[0], result.sigma_error[0]) == (0, 0)


def test_wave_numbers_that_the_box_cannot_separate():
    light = {"photons": 1, "second": {"energy": "0.1 eV"}}
    assert list(solve(hydrogen("30 eV", light)).status) == ["unresolved"]


def test_a_tail_too_short_to_absorb():
    assert list(solve(hydrogen("0.3 au", basis={"r_max": 42})).status) == ["reflected"]


def test_a_weak_doubtful_channel_does_not_condemn_the_total():
    result = solve(
        helium("65.5 eV", {"photons": 1}, {"splines": 70, "order": 7, "core_radius": 20, "r0": 30, "r_max": 90})
    )
    assert {channel.n_core for channel in result.channels} == {1, 2}
    assert result.sigma_error[0] / result.sigma[0] < (result.sigma_error_by_channel / result.sigma_by_channel).max()


@pytest.mark.parametrize("method", ["improved", "paper"])
def test_error_bars_cover_the_error_and_are_not_idle(method):
    def in_box(r0, method):
        basis = {"splines": splines_for(0.5, 9, r0, 1.7 * r0), "order": 9, "r0": r0, "r_max": 1.7 * r0}
        light = {"photons": 3, "energy": sweep(40, "4.7 eV", "25 eV")}
        return solve(atom="H", light=light, basis=basis, extraction={"method": method})

    small, large = in_box(60, method), in_box(500, "improved")
    sound = (small.status == "ok") & (large.status == "ok")
    error, estimate = ((abs(small.sigma - large.sigma) / large.sigma)[sound], (small.sigma_error / large.sigma)[sound])
    assert sound.sum() > 30
    assert np.mean(error <= 3 * estimate) >= 0.95
    assert 0.1 < np.median(estimate) / np.median(error) < 10


@pytest.mark.parametrize(("photons", "ev"), [(2, 36), (1, 69.9)])
def test_a_core_too_narrow_for_the_third_shell(photons, ev):
    """As when a stored sweep is extended to far higher energies."""
    light, basis = {"photons": photons, "energy": f"{ev} eV"}, {"l_max": 2, "r0": 45}
    narrow, wide = (solve(atom="He", light=light, basis=basis | {"core_radius": radius}) for radius in (13, 28))
    assert (abs(narrow.amplitude - wide.amplitude) < 2 * narrow.amplitude_error).all()
    assert narrow.status[0] != "ok"

import numpy as np
import pytest
import reference
from support import ROOT, TINY_HELIUM, assert_close, cli, columns, saved, solve

import hpc_mpi
from hpc_mpi.physics.units import HARTREE_EV

SMALL_HELIUM = {"l_max": 2, "cusp": True, "splines": 42, "r0": 20, "r_max": 60, "accuracy": 1e-3}


def response(energy, unit="au", **more):
    return {"scheme": "response", "energy": [f"{each} {unit}" for each in np.ravel(energy)], **more}


def floquet(ev, intensity, **more):
    return {
        "scheme": "floquet",
        "energy": f"{ev} eV",
        "intensity": [f"{each} W/cm2" for each in np.ravel(intensity)],
        **more,
    }


@pytest.mark.parametrize(("state", "omega", "alpha"), reference.HYDROGEN_POLARIZABILITIES)
def test_hydrogens_polarizabilities(state, omega, alpha):
    assert_close(solve(atom={"name": "H", "state": state}, light=response(omega)).alpha.value, alpha, 1e-5)


@pytest.mark.parametrize(("lower", "upper", "omega", "size"), reference.HYDROGEN_ELEMENTS)
def test_hydrogens_two_photon_elements(lower, upper, omega, size):
    result = solve(atom={"name": "H", "state": lower}, light=response(omega, final_state=upper))
    assert_close(abs(result.element.value), size, 1e-5)


def test_heliums_polarizability_and_cross_section():
    result = solve(atom="He", light=response([*reference.HELIUM_POLARIZABILITIES, 30 / HARTREE_EV]))
    exact = np.array(list(reference.HELIUM_POLARIZABILITIES.values()))
    assert (abs(result.alpha.value[:-1] - exact) < result.alpha.error[:-1]).all()
    assert result.alpha.error[:-1].max() < 1e-4
    assert_close(result.alpha.value[:-1], exact, 1e-5)
    assert abs(result.sigma.value[-1] - 5.3898691e-18) < 3 * result.sigma.error[-1] < 1e-21


def test_tensor_parts_and_the_static_limit():
    by_m = [solve(atom={"name": "Rb", "state": "5p", "m": m}, light=response(0.01)) for m in (0, 1)]
    scalar, tensor = by_m[0].alpha_scalar.value, by_m[0].alpha_tensor.value
    assert_close([each.alpha.value for each in by_m], [scalar - 2 * tensor, scalar + tensor], 1e-9)
    hydrogen = solve(atom={"name": "H", "mass": "natural"}, light=response(1e-5))
    assert_close(hydrogen.alpha.value, 4.5 * (1 + 1 / 1836.15267) ** 3, 1e-8)


@pytest.mark.parametrize(("atom", "polarization"), [({"name": "Ar", "m": 1}, "circular"), ("Xe", "linear")])
def test_the_imaginary_part_checks_the_fit(atom, polarization):
    light = {"energy": "25 eV", "photons": 1, "polarization": polarization}
    fitted, direct = (solve(atom=atom, light=light | {"scheme": scheme}) for scheme in ("direct", "response"))
    assert abs(direct.sigma.value - fitted.sigma) < 3 * (direct.sigma.error + fitted.sigma_error) < 1e-6 * fitted.sigma


def test_magic_and_tune_out_wavelengths_between_far_points():
    """The published magic wavelength of 1s and 2s, with relativity, is 514.646 nm."""
    result = solve(atom={"name": "H", "mass": "natural"}, light=response([600, 490, 440], "nm", final_state="2s"))
    magic = [each for each in result.crossings if each.kind == "magic"]
    assert [round(each.wavelength_nm) for each in magic] == [515, 443]
    assert magic[0].wavelength_nm == pytest.approx(514.646, abs=0.01)
    there = solve(atom={"name": "H", "mass": "natural"}, light=response(magic[0].photon_ev, "eV", final_state="2s"))
    assert_close(there.alpha.value, there.final_alpha.value, 1e-7)


def test_the_tune_out_of_metastable_helium():
    """The model leaves out the 0.04 nm that relativity and QED take off: Henson et al. (2015) measured 413.094 nm."""
    [found] = solve(hpc_mpi.load_job(ROOT / "jobs/helium-tune-out.toml")).crossings
    assert (found.wavelength_nm, found.error_nm) == pytest.approx((413.138, 0.006), abs=5e-4)


def test_every_tune_out_between_two_points_is_found_and_no_pole():
    found = solve(atom={"name": "H", "state": "3s"}, light=response([0.005, 0.0495])).crossings
    assert [each.photon_ev / HARTREE_EV for each in found[1:]] == pytest.approx(
        [0.0406043, 0.0447585, 0.0473736, 0.0491355], abs=1e-7
    )
    assert solve(atom={"name": "H", "state": "2p"}, light=response([0.37, 0.375, 0.38])).crossings == []


def test_just_below_a_threshold_the_series_is_no_continuum():
    assert list(solve(atom="H", light=response([13.5, 13.59, 13.6], "eV")).status) == ["ok", "rydberg", "rydberg"]
    held, swallowed = (solve(atom="H", light=floquet(ev, 1e8)) for ev in (13.3, 13.55))
    assert (held.status[0], swallowed.status[0]) == ("ok", "rydberg")
    lowest = solve(atom="H", light={"photons": 2, "energy": "13.3 eV"}).rate(1e8).value
    assert abs(held.rate.value - lowest) < 3 * held.rate.error


def test_weak_light_mixes_3s_with_3d():
    """The values are from a separate calculation of the two levels."""
    result = solve(atom={"name": "H", "state": "3s"}, light=floquet(5, 1e9))
    assert_close([result.rate.value[0], result.shift_ev.value[0]], [2.330e9, 5.928e-6], 3e-4)


def test_a_response_on_a_level_is_flagged():
    result = solve(atom="H", light=response([0.374, 0.375]))
    assert list(result.status) == ["ok", "resonant"]
    assert [result.light_shift(each).status[0] for each in (1e8, 1e11)] == ["ok", "intense"]


@pytest.mark.parametrize(("ev", "intensity", "shift", "rate"), reference.HYDROGEN_FLOQUET)
def test_hydrogens_quasi_energies(ev, intensity, shift, rate):
    result = solve(atom="H", light=floquet(ev, intensity))
    assert result.status[0] == "ok"
    for estimate, exact in ((result.rate, rate), (result.shift_ev, shift)):
        assert abs(estimate.value - exact) < 3 * estimate.error + 1e-7 * abs(exact) < 1e-5 * abs(exact)
        assert_close(estimate.value, exact, 4e-7)


@pytest.mark.parametrize(
    ("atom", "photons", "ev", "polarization"),
    [
        ({"name": "H", "mass": "natural"}, 2, 8, "linear"),
        ({"name": "H", "state": "2p"}, 1, 5, "circular"),
        ("Na", 2, 3, "linear"),
        ("Ne", 2, 13, "circular"),
    ],
)
def test_a_weak_field_gives_lowest_order(atom, photons, ev, polarization):
    light = {"energy": f"{ev} eV", "polarization": polarization}
    dressed, lowest = (
        solve(atom=atom, light=floquet(ev, 1e7) | light),
        solve(atom=atom, light=light | {"photons": photons}),
    )
    assert_close(dressed.rate.value, lowest.rate(1e7).value, 1e-5)
    assert_close(
        dressed.shift_ev.value, solve(atom=atom, light=light | {"scheme": "response"}).light_shift(1e7).value, 1e-4
    )


def test_helium_in_a_weak_field_with_defaults():
    dressed = solve(atom="He", light=floquet(16, 1e11))
    lowest, weak = (solve(atom="He", light=light) for light in ({"photons": 2, "energy": "16 eV"}, response(16, "eV")))
    assert_close(dressed.rate.value, lowest.rate(1e11).value, 3e-5)
    assert_close(dressed.shift_ev.value, weak.light_shift(1e11).value, 4e-5)


def test_a_faint_width_of_helium_is_free_of_rounding():
    """It is 1e-13 of the energy, and must still go as the square of the intensity."""
    result = solve(atom="He", light=floquet(16, [5e9, 1e10]), basis=TINY_HELIUM)
    assert_close(4 * result.rate.value[0, 0], result.rate.value[0, 1], 1e-5)


@pytest.mark.parametrize("method", ["krylov", "mumps"])
def test_helium_in_a_weak_field_and_a_small_basis(method):
    basis = SMALL_HELIUM | {"splines": 34, "order": 6, "core_radius": 8} if method == "mumps" else SMALL_HELIUM
    result = solve(atom="He", light=floquet(19, 1e11), basis=basis, solver={"method": method})
    flux = 1e11 / (19 * 1.602176634e-19)
    exact = reference.HELIUM_LIMIT["He", "1s2 1S", 2, 19.0][0] * flux**2
    assert abs(result.rate.value - exact) < result.rate.error < 0.011 * exact


def test_the_gauges_agree_in_a_strong_field():
    velocity, length = (solve(atom="H", light=floquet(25, 1e15, gauge=gauge)) for gauge in ("velocity", "length"))
    assert_close([length.rate.value, length.shift_ev.value], [velocity.rate.value, velocity.shift_ev.value], 1e-5)


def test_the_state_is_followed_through_a_line():
    light = floquet(0, 1e10) | {"energy": ["10.19 eV", "10.20427 eV", "10.22 eV"]}
    result = solve(atom="H", light=light)
    assert list(result.status) == ["ok", "mixed", "ok"]
    detuning, rabi = result.photon_ev - 0.375 * HARTREE_EV, 0.744936 * np.sqrt(1e10 / 3.50944552e16) * HARTREE_EV
    two_levels = np.sign(detuning) * (np.hypot(detuning, rabi) - abs(detuning)) / 2
    assert_close(result.shift_ev.value[::2], two_levels[::2], 0.01)


@pytest.mark.parametrize(
    ("light", "message"),
    [
        (floquet(10, 1e12, photons=2), "all numbers of photons"),
        (floquet(10, 1e12, polarization=[1, "0.5j", 0]), "along z"),
        ({"scheme": "floquet", "energy": "10 eV"}, "light.intensity is missing"),
        (floquet(0.4, 1e14), "photon blocks"),
        (response(0.1, final_state="1s"), "initial state"),
        (response(0.1, final_state="2d"), "light.final_state.*l must be below n"),
        ({"photons": 2, "energy": "10 eV", "intensity": "1e12 W/cm2"}, r"\[light.pulse\]"),
    ],
)
def test_refusals(light, message):
    with pytest.raises(hpc_mpi.InputError, match=message):
        solve(atom="H", light=light)


def test_flagged_rates_name_their_cures():
    result = solve(atom="H", light={"photons": 2, "energy": ["10.2 eV"]})
    with pytest.warns(hpc_mpi.ResultWarning, match="floquet"):
        result.rate(1e12)
    with pytest.warns(hpc_mpi.ResultWarning, match=r"light\.pulse"):
        result.pulse_yield(1e5, 10)


@pytest.mark.parametrize(
    ("light", "column", "row", "exact"),
    [
        (floquet(17, [1e10, 1e14]), "rate", 1, 1.2715579e14),
        (response(0.1875, intensity="1 GW/cm2"), "alpha_re", 0, 5.714105),
    ],
    ids=["floquet", "response"],
)
def test_restart_ranks_solvers_and_commands(light, column, row, exact):
    cli(
        "run", saved(hpc_mpi.make_job(atom="H", light=light, solver={"method": "mumps", "ranks_per_group": 2})), ranks=2
    )
    more = light | {"energy": [*np.ravel(light["energy"]), "18 eV"]}
    assert "1 points are done, 1 to go" in cli("run", saved(hpc_mpi.make_job(atom="H", light=more)), ranks=2).stderr
    table, result = columns(cli("export", "job.h5").stdout), hpc_mpi.open_result("job.h5")
    assert_close(table[column][row], exact, 1e-6)
    assert "shift_eV" in table
    assert result._report()[0] == "Points: 2 done, 0 flagged, 0 failed, 0 left"
    assert result.plot("figure.png").axes

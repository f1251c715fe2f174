import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import reference
from closed_forms import one_photon_sigma
from scipy.integrate import trapezoid
from support import assert_close, cli, columns, saved, solve
from time_domain import two_photon_yields

import hpc_mpi
from hpc_mpi.kinds.ionization.kind import Ionization
from hpc_mpi.physics.units import FEMTOSECOND, HARTREE_EV, field_strength

SMALL_HELIUM = {"l_max": 2, "cusp": True, "r0": 50, "accuracy": 1e-3}


def light(photons, energy, fs, intensity=1e9, pulse=None, **more):
    pulse = {"duration": fs and f"{fs} fs", "intensity": f"{intensity} W/cm2"} | (pulse or {})
    return {"photons": photons, "energy": [f"{each} eV" for each in np.ravel(energy)], "pulse": pulse, **more}


def assert_within_bars(estimate, exact, tolerance, slack=0):
    """Within three bars, and within `tolerance` however wide they are. `slack` is the error of `exact` itself."""
    assert_close(estimate.value, exact, tolerance)
    assert (abs(estimate.value - exact) <= 3 * estimate.error + slack * abs(exact)).all(), (estimate, exact)


@pytest.mark.parametrize(("photons", "energy", "fs", "intensity", "chirp", "total", "beta", "mean"), reference.PULSES)
def test_hydrogen_against_a_calculation_in_time(photons, energy, fs, intensity, chirp, total, beta, mean):
    result = solve(atom="H", light=light(photons, energy, fs, intensity, {"chirp": f"{chirp} eV/fs"}))
    electron, density, _ = result.spectrum()
    assert (result.status[0], result.yields.error[0] < 1e-5 * total) == ("ok", True)
    assert_within_bars(result.yields, total, 1e-6)
    assert [result.beta[2].value[0], result.mean_electron_ev.value[0]] == pytest.approx([beta, mean], abs=1e-5)
    assert_close(trapezoid(density.value, electron), total, 1e-4)


@pytest.mark.parametrize(
    ("atom", "photons", "energy", "more"),
    [
        ("H", 2, 8, {"gauge": "length"}),
        ({"name": "H", "mass": "natural"}, 4, 9, {}),
        ("Rb", 2, 5, {}),
        ("Ar", 3, 7, {"polarization": [1, "0.5j", 0]}),
    ],
)
def test_a_long_pulse_off_resonance_has_the_yield_of_the_cross_section(atom, photons, energy, more):
    pulsed = solve(atom=atom, light=light(photons, energy, 3000, 1e7, **more))
    steady = solve(atom=atom, light={"photons": photons, "energy": f"{energy} eV", **more})
    assert_within_bars(pulsed.yields, steady.pulse_yield(1e7, 3000).value, 2e-6)
    assert_within_bars(pulsed.beta[2], steady.beta[2], 1e-7)


def sin2(t, ev, fs, delay_fs=0):
    """The absorbed field at 1e9 W/cm²."""
    phase = 2 * np.arccos(2**-0.25) * (t / FEMTOSECOND - delay_fs) / fs
    return (
        field_strength(np.array(1e9))
        / 2
        * np.cos(phase) ** 2
        * (abs(phase) < np.pi / 2)
        * np.exp(-1j * ev / HARTREE_EV * t)
    )


def test_a_sin2_pulse_on_resonance():
    t = np.linspace(-120, 120, 4001)
    exact = sum(two_photon_yields([(sin2(t, 10.3, 2),) * 2], t).values())
    result = solve(atom="H", light=light(2, 10.3, 2, pulse={"shape": "sin2"}))
    assert_within_bars(result.yields, exact, 1e-6)
    assert result.yields.error < 1e-4 * exact


def pump_and_probe(gauge, delays, **tables):
    probe = {"duration": "2 fs", "intensity": "1e9 W/cm2", "shape": "sin2", "delay": [f"{t} fs" for t in delays]}
    pulses = light(1, 12.4, 2, pulse={"shape": "sin2"}, second={"energy": "8 eV", "pulse": probe}, gauge=gauge)
    return solve(atom="H", light=pulses, **tables)


def test_pump_and_probe_in_either_order():
    t, exact, delays = np.linspace(-160, 280, 6001), [], (-1, 4)
    for delay in delays:
        fields = sin2(t, 12.4, 2), sin2(t, 8, 2, delay)
        exact.append(sum(two_photon_yields([fields, fields[::-1]], t).values()))
    for gauge in ("length", "velocity"):
        result = pump_and_probe(gauge, delays)
        assert_within_bars(result.yields, np.array([exact]), 1e-5, slack=1e-5)  # by so much it moves with its box


def test_the_red_wing_of_a_short_probe_ionizes_alike_in_both_gauges():
    """It reaches down to zero frequency, and takes 1e-4 of the yield from Rydberg states."""
    length, velocity = (pump_and_probe(gauge, [4], basis={"r0": 100}).yields for gauge in ("length", "velocity"))
    assert velocity.status == "ok"
    assert_within_bars(velocity, length.value, 3e-5)


def test_four_cycles_above_threshold():
    """The wing near zero frequency gives 1% of this yield."""
    t = np.linspace(-60, 60, 2001)
    exact = sum(two_photon_yields([(sin2(t, 15, 1),) * 2], t).values())
    assert_within_bars(solve(atom="H", light=light(2, 15, 1, pulse={"shape": "sin2"})).yields, exact, 2e-4)


def test_one_photon_at_the_threshold_is_the_average_of_sigma():
    result, tau = solve(atom="H", light=light(1, [12, 13.6], 10)), 10 * FEMTOSECOND
    nodes, weights = np.polynomial.legendre.leggauss(40)
    omega = 0.5 + 0.01 * (nodes + 1)
    spectrum = np.pi * tau**2 / (2 * np.log(2)) * np.exp(-((omega - 13.6 / HARTREE_EV) ** 2) * tau**2 / (4 * np.log(2)))
    sigma = np.array([one_photon_sigma(1, 0, each) for each in omega])
    exact = (
        0.01
        * weights
        @ (sigma * spectrum / omega)
        * 137.035999084
        * field_strength(np.array(1e9)) ** 2
        / (16 * np.pi**2)
    )
    assert list(result.status) == ["closed", "ok"]
    assert_within_bars(result.yields, np.array([0, exact]), 1e-6)


def test_on_heliums_line_the_resonant_path_wins_as_the_pulse_grows():
    """It alone would give the β of ionizing 1s2p with m = 0."""
    [line] = hpc_mpi.resonances(
        hpc_mpi.make_job(atom="He", light=light(2, 21.2, 1), basis=SMALL_HELIUM), "1P", "21.2 eV"
    )
    ev, excited = line.excitation_ev, {"name": "He", "state": "1s2p 1P", "m": 0}
    stepwise = solve(atom=excited, light={"photons": 1, "energy": f"{ev} eV"}, basis=SMALL_HELIUM).beta[2][0]
    short, long, longer = (
        solve(atom="He", light=light(2, ev, fs, 1e7), basis=SMALL_HELIUM).beta[2].value[0] for fs in (5, 200, 400)
    )
    assert abs(2 * longer - long - stepwise) < 2e-4 < 0.3 < short - stepwise  # the other path fades as 1/duration


def test_a_pulse_across_2s2p_carries_its_line_shape():
    pulsed = solve(atom="He", light=light(1, 60.2, 5), basis=SMALL_HELIUM, solver={"tolerance": 1e-8})
    electron, density, _ = pulsed.spectrum()
    ev = electron + (-2 - pulsed.initial_energy) * HARTREE_EV
    chosen = [np.argmax(density.value), *np.searchsorted(ev, [60.0, 60.22, 60.4])]
    steady = solve(replace(pulsed.job, run=Ionization(), pulses=(), energies=tuple(np.sort(ev[chosen]) / HARTREE_EV)))
    weight = np.exp(-(((steady.photon_ev - 60.2) / HARTREE_EV * 5 * FEMTOSECOND) ** 2) / (4 * np.log(2)))
    ratios = density.value[np.sort(chosen)] / (steady.sigma * weight / steady.photon_ev)
    assert_close(ratios, ratios[0], 1e-4)


def test_the_states_of_the_ion():
    pulsed = solve(atom="He", light=light(1, 67, 50), basis=SMALL_HELIUM)
    steady = solve(atom="He", light={"photons": 1, "energy": "67 eV"}, basis=SMALL_HELIUM)
    for state, core in {"1s": (1, 0), "2s": (2, 0), "2p": (2, 1)}.items():
        share = steady.sigma_by_channel[0, [channel[:2] == core for channel in steady.channels]].sum() / steady.sigma
        assert_within_bars(pulsed.yield_by_ion_state[state], share * pulsed.yields.value, 3e-4)
    electron, density, _ = pulsed.spectrum()
    assert_close(trapezoid(density.value, electron), pulsed.yields.value, 1e-4)


def write_spectrum(ev, chirp=0.03, order=slice(None), heading="energy amplitude phase"):
    """Of 10 fs around 10.3 eV."""
    exponent = complex(2 * np.log(2) / (10 * FEMTOSECOND) ** 2, chirp / HARTREE_EV / FEMTOSECOND / 2)
    field = np.exp(-(((ev - 10.3) / HARTREE_EV) ** 2) / (4 * exponent) + 7j * ev)
    np.savetxt("pulse.txt", np.column_stack([ev, 3 * abs(field), np.angle(field)])[order], header=heading)
    return light(2, 10.3, None, pulse={"shape": "pulse.txt"})


@pytest.mark.parametrize("ev", [np.linspace(9, 11.6, 131), 1240 / np.linspace(105, 140, 300)], ids=["even", "by nm"])
def test_a_measured_spectrum_is_the_pulse_that_it_describes(ev):
    result = solve(atom="H", light=write_spectrum(ev), output="pulse.h5")
    Path("pulse.txt").unlink()
    assert "10 fs measured" in repr(hpc_mpi.open_result("pulse.h5"))
    assert_close(result.yields.value, reference.PULSES[3][5], 1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ev": np.zeros(0)}, "empty"),
        ({"ev": np.linspace(9, 11.6, 131), "order": np.r_[1, 0, 2:131]}, "unordered"),
        ({"ev": np.linspace(9, 11.6, 17)}, "too coarse"),
        ({"ev": np.linspace(10, 10.5, 50)}, "cut off"),
        ({"ev": np.linspace(9, 11.6, 131), "heading": "wavelength (nm)"}, "light.pulse.columns"),
    ],
)
def test_bad_spectra(arguments, message):
    with pytest.raises(hpc_mpi.InputError, match=message):
        hpc_mpi.make_job(atom="H", light=write_spectrum(**arguments))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pulse": {"duration": 10}}, 'unit is missing: write "10 fs"'),
        ({"pulse": {"intensity": 1e12}}, "unit is missing"),
        ({"pulse": {"chirp": "3 fs3"}}, "eV/fs.*fs2"),
        ({"pulse": {"duration": "300 as"}}, "too short.*rotating-wave"),
        ({"pulse": {"shape": "gausian"}}, 'did you mean "gaussian"'),
        ({"pulse": {"delay": "1 fs"}}, r"light\.second\.pulse"),
        ({"second": {"energy": "2 eV"}}, "give both"),
        ({"scheme": "omega-2omega"}, "give both"),
    ],
)
def test_bad_pulses(changes, message):
    with pytest.raises(hpc_mpi.InputError, match=message):
        hpc_mpi.make_job(atom="H", light=light(2, 10, 10, **changes))


@pytest.mark.parametrize(
    "typed", ["1e12 W/cm2", "1 TW/cm^2", "10¹² W/cm²", "1×10^12 W cm-2", "1e16 W/m2", "1000 GW cm⁻²"]
)
def test_intensities_as_people_type_them(typed):
    job = hpc_mpi.make_job(atom="H", light=light(2, 10, 10, pulse={"intensity": typed, "duration": "0.01ps"}))
    assert (job.pulses[0].intensity, job.pulses[0].duration) == pytest.approx((1e12, 10 * FEMTOSECOND))


def test_lowest_order_is_flagged_where_it_fails():
    weak = solve(atom="H", light=light(2, [8.5, 10.2043], 10))
    area = field_strength(np.array(1e9)) * 128 * np.sqrt(2) / 243 * 10 * FEMTOSECOND * np.sqrt(np.pi / (2 * np.log(2)))
    assert weak.population[1] == pytest.approx(area**2 / 4, rel=0.01)
    assert [list(weak.at_intensity(each).status) for each in (1e9, 1e11, 1.3e13)] == [
        ["ok", "ok"],
        ["ok", "depleted"],
        ["intense", "depleted"],
    ]
    down = solve(atom={"name": "H", "state": "2p"}, light=light(1, [8.5, 10.2], 10, 1e11))
    assert list(down.status) == ["ok", "depleted"]


def test_a_level_on_the_way_may_be_emptied_or_decay():
    probe = {"duration": "200 fs", "intensity": "3e9 W/cm2", "delay": "600 fs"}
    result = solve(
        atom="H", light=light(1, 10.2, 20, 1e8, second={"energy": "1.8897 eV", "photons": 2, "pulse": probe})
    )
    assert [result.at_intensity(None, each).status[0, 0] for each in (1e6, 3e9)] == ["ok", "depleted"]
    assert [solve(atom="H", light=light(2, 10.20426984, fs, 1e-3)).status[0] for fs in (1e4, 1e7)] == ["ok", "decays"]


def test_a_pulse_that_straddles_the_threshold_on_the_way():
    """The value is from a separate calculation in time."""
    result = solve(atom="H", light=light(2, 13, 3, 1e8))
    assert_within_bars(result.yields, 5.291995e-15, 1e-6)
    assert result.yields.error < 1e-5 * result.yields.value


def test_a_box_too_small_for_the_wave_packet_is_flagged():
    assert solve(atom="H", light=light(2, 20, 30), basis={"r0": 20}).status[0] == "box"
    assert [solve(atom="H", light=light(2, 13.595, fs, 1e4)).status[0] for fs in (30, 30_000)] == ["ok", "box"]


def test_restart_ranks_solvers_and_commands():
    def job(energies, intensity=1e9, **solver):
        return saved(hpc_mpi.make_job(atom="H", light=light(2, energies, 10, intensity), solver=solver))

    cli("run", job([10.2], method="mumps", ranks_per_group=2), ranks=2)
    assert "1 points are done, 2 to go" in cli("run", job([10.1, 10.2, 14], 2e9), ranks=2).stderr
    table, rows = (columns(cli("export", "job.h5", *flags).stdout) for flags in ([], ["--spectrum"]))
    assert_close(table["yield"][1], 4 * reference.PULSES[2][5], 1e-5)
    own = rows["photon_eV"] == 10.2
    assert_close(trapezoid(rows["density"][own], rows["electron_eV"][own]), table["yield"][1], 1e-4)
    result = pickle.loads(pickle.dumps(hpc_mpi.open_result("job.h5")))
    assert_close(result.to_xarray()["yield"], table["yield"], 1e-10)
    assert list(result.process(1).status) == ["closed", "closed", "ok"]
    assert len(result.plot("figure.png").axes) == 7
    with pytest.raises(hpc_mpi.InputError, match=r"light\.pulse is 10 fs gaussian there"):
        solve(output="job.h5", atom="H", light=light(2, 10.2, 11))

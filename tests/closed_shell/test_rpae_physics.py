import numpy as np
import pytest
from closed_shell.atoms import operators_of, rpae
from closed_shell.values import CROSS_SECTIONS, HARTREE_FOCK, POLARIZABILITIES
from support import assert_close, solve

import hpc_mpi
from hpc_mpi.physics.symmetry import Symmetry
from hpc_mpi.physics.units import HARTREE_EV

GROUND, P = Symmetry(0, 0), Symmetry(1, 1)
BARE = {"thresholds": "hartree-fock", "shells": "all"}


@pytest.mark.parametrize("case", CROSS_SECTIONS, ids=lambda case: f"{case[0]}-{case[1]}-{case[3]}")
def test_against_another_rpae(case):
    name, thresholds, shells, photons = case
    energies = sorted({row[0] for row in CROSS_SECTIONS[case]})
    result = solve(rpae(name, photons, *energies, thresholds=thresholds, shells=shells))
    assert set(result.status) == {"ok"}
    assert result.initial_energy == pytest.approx(HARTREE_FOCK[(result.job.atom.charge,) * 2], rel=1e-8)
    sigmas, betas, total = result.sigma_by_shell, result.beta_by_shell, np.zeros(len(energies))
    for ev, hole, sigma, beta, spread in CROSS_SECTIONS[case]:
        at = energies.index(ev)
        assert abs(sigmas[hole].value[at] - sigma) < min(
            3e-4 * sigma, 3 * sigmas[hole].error[at] + 1.2 * spread * sigma
        )
        assert betas[hole][2].value[at] == pytest.approx(beta, abs=4e-4)
        total[at] += sigma
    assert_close(result.sigma, total, 3e-4)


@pytest.mark.parametrize("name", POLARIZABILITIES)
def test_static_polarizability_with_all_shells(name):
    result = solve(rpae(name, 1, 0, light={"scheme": "response"}, **BARE))
    assert_close(result.alpha.value, POLARIZABILITIES[name], 4e-4)


@pytest.mark.parametrize(("name", "electrons"), [("He", 2), ("Be", 4), ("Ne", 10), ("Ar", 18)])
def test_oscillator_strengths_sum_to_the_electrons(name, electrons):
    """Far above all lines, α tends to −Σf/ω². At ω = 0 the velocity form gives Σf itself."""
    system = operators_of(name, **BARE)
    for gauge, omega, factor in (("length", 1e7j, 1e14), ("velocity", 0.0, 1)):
        source = system.dipole(gauge, GROUND, P, system.initial)
        total = -factor * source @ system.block(P).preconditioner(system.atom.energy + omega)(source)
        assert total == pytest.approx(electrons, rel=1e-4)


@pytest.mark.parametrize(("name", "energies"), [("Mg", (9, 12)), ("Ar", (25, 42))])
def test_the_gauges_and_the_optical_theorem_agree_for_one_photon(name, energies):
    lights = {"gauge": "length"}, {"gauge": "velocity"}, {"scheme": "response"}
    length, velocity, response = (solve(rpae(name, 1, *energies, light=light, **BARE)) for light in lights)
    assert abs(velocity.amplitude - length.amplitude).max() < 1e-4 * abs(length.amplitude).max()
    assert_close(response.sigma.value, length.sigma, 1e-4)


@pytest.mark.parametrize(
    ("photons", "ev", "light"),
    [
        (4, 18, {}),
        (3, 18, {"polarization": [0.6, "0.8j", 0]}),
        (1, 37.2, {"scheme": "rabbitt", "second": {"energy": "1.55 eV", "polarization": [1, 0, 0]}}),
    ],
    ids=["four", "elliptical", "crossed"],
)
def test_amplitudes_above_threshold_lie_within_their_bars(photons, ev, light):
    """The echoes of the length form grow with the box, and the amplitudes must not."""
    own = solve(rpae("Ar", photons, ev, light=light))
    better = solve(rpae("Ar", photons, ev, light=light, basis={"accuracy": 1e-6}))
    assert (own.status[0], own.sigma_error[0] < 1e-3 * own.sigma[0]) == ("ok", True)
    assert abs(own.sigma - better.sigma) < 3 * own.sigma_error
    assert (abs(own.amplitude - better.amplitude) <= 3 * own.amplitude_error).all()


def test_turning_the_light_changes_nothing():
    """Two colours at right angles also reach unnatural parity."""
    pairs = [([0, 0, 1], [1, 0, 0]), ([0.6, 0, 0.8], [0, 1, 0])]
    lights = ({"polarization": one, "second": {"energy": "8 eV", "polarization": two}} for one, two in pairs)
    first, second = (solve(rpae("Ne", 1, 15, light=light)) for light in lights)
    assert (1, 0) in {(channel.L, (channel.l + channel.l_core) % 2) for channel in first.channels}
    assert_close(first.sigma, second.sigma, 1e-9)


def test_mumps_gives_the_same():
    krylov, mumps = (solve(rpae("Ne", 2, 12, 25, solver={"method": method})) for method in ("krylov", "mumps"))
    assert abs(mumps.amplitude - krylov.amplitude).max() < 1e-7 * abs(krylov.amplitude).max()


def test_argons_first_window_resonance_is_a_pole_and_a_dip():
    """3s → 4p is measured at 26.61 eV. Its width is 80 meV, most of which the model lacks."""
    [state] = hpc_mpi.resonances(rpae("Ar"), "1Po", near="26.6 eV")
    assert (state.status, state.excitation_ev) == ("ok", pytest.approx(26.61, abs=0.25))
    width = state.width * HARTREE_EV
    sigma = solve(rpae("Ar", 1, *state.excitation_ev + width * np.array([-30, -1, -0.5, 0, 0.5, 1]))).sigma
    assert (state.error < 0.01 * state.width, np.ptp(sigma[1:]) > 0.3 * sigma[0]) == (True, True)


@pytest.mark.parametrize(("photons", "ev"), [(1, 35), (2, 9), (2, 20)])
def test_a_long_pulse_has_the_yield_of_the_cross_section(photons, ev):
    pulsed = solve(rpae("Ar", photons, ev, light={"pulse": {"duration": "100 fs", "intensity": "1e9 W/cm2"}}))
    steady = solve(rpae("Ar", photons, ev))
    seconds = 100e-15 * np.sqrt(np.pi / (4 * np.log(2) * photons))
    assert pulsed.status[0] == "ok"
    assert_close(pulsed.yields.value, seconds * steady.rate(1e9).value, 1e-3)
    assert_close(
        pulsed.yield_by_ion_state["3p"].value / pulsed.yields.value,
        steady.sigma_by_shell["3p"].value / steady.sigma,
        1e-3,
    )
    assert_close(pulsed.yields.model_error / pulsed.yields.value, steady.sigma_model_error / steady.sigma, 0.3)

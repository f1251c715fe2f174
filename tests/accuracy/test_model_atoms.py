import numpy as np
import pytest
import reference
from shooting import one_photon_amplitudes
from support import assert_close, cli, saved, solve

import hpc_mpi
from hpc_mpi.physics.units import HARTREE_EV
from hpc_mpi.systems.atom_table import read_atom
from hpc_mpi.systems.model_potential.published import MODELS


def light(photons, *energies, **more):
    return {"photons": photons, "energy": [f"{each} eV" for each in energies], **more}


def named(name):
    """With its default model, whose answer is then wanted however far it is from the atom."""
    return {"name": name, "model": read_atom({"name": name}).model}


@pytest.mark.parametrize(("atom", "binding", "photons", "energy", "sigma", "beta", "spread"), reference.MODEL_ATOMS)
def test_against_another_calculation(atom, binding, photons, energy, sigma, beta, spread):
    result = solve(atom=named(atom), light=light(photons, energy))
    assert result.status[0] == "ok"
    assert -result.initial_energy * HARTREE_EV == pytest.approx(binding, rel=1e-8)
    assert abs(result.sigma[0] - sigma) < 3 * (result.sigma_error[0] + (spread + 1e-9) * sigma) < 1e-5 * sigma
    assert_close(result.sigma, sigma, 1e-7)
    assert result.sigma_error[0] < 1e-7 * sigma
    assert result.beta[2][0] == pytest.approx(beta, abs=1e-7)


@pytest.mark.parametrize(("atom", "energy", "phase"), reference.MODEL_RABBITT)
def test_sideband_phases(atom, energy, phase):
    result = solve(atom=atom, light={"scheme": "rabbitt", "energy": f"{energy} eV", "second": {"energy": "1.55 eV"}})
    assert result.sideband().phase.value[0] == pytest.approx(phase, abs=1e-7)


@pytest.mark.parametrize(("name", "state", "energy"), [("Ar", "3p", 33), ("Xe", "5p", 14), ("Kr", "4s", 40)])
def test_amplitudes_with_their_short_range_phase_lie_within_their_bars(name, state, energy):
    result = solve(atom={"name": name, "state": state, "m": 0}, light=light(1, energy))
    atom = result.job.atom
    level, exact = one_photon_amplitudes(lambda r: atom.potential(r, 0), atom.l, atom.rough_energy, energy / HARTREE_EV)
    assert result.initial_energy == pytest.approx(level, rel=1e-10)
    misses = abs(result.amplitude[0] - [exact[channel.l] for channel in result.channels])
    assert (misses < 3 * result.amplitude_error[0]).all()
    assert result.amplitude_error.max() < 1e-7


@pytest.mark.parametrize("model", MODELS)
def test_parameters_give_the_measured_binding_energies(model):
    for (name, state), measured in reference.MEASURED_BINDING.items():
        if name in MODELS[model].parameters:
            atom = read_atom({"name": name, "model": model, "state": state})
            assert -atom.rough_energy * HARTREE_EV == pytest.approx(
                measured, rel=0.04 if model == "schweizer" else 5e-3
            )


def over_measured(name):
    """One-photon σ of the model over that of the atom, by the photon's energy."""
    measured = reference.MEASURED_ONE_PHOTON[name]
    result = solve(atom={"name": name, "model": "tong-lin" if name == "He" else None}, light=light(1, *measured))
    return {ev: sigma / (1e-18 * measured[ev]) for ev, sigma in zip(measured, result.sigma, strict=True)}


def test_the_models_are_as_far_from_the_atoms_as_the_manual_says():
    helium, neon, argon, krypton, xenon = map(over_measured, ("He", "Ne", "Ar", "Kr", "Xe"))
    assert round(max(abs(ratio - 1) for ratio in helium.values()), 1) == 0.2
    assert round(max(abs(ratio - 1) for ratio in neon.values()), 1) == 0.4
    assert [round(argon[17]), round(1 / min(argon.values())), round(1 / min(xenon.values()), -1)] == [2, 12, 160]
    assert max(ratio for ev, ratio in krypton.items() if ev > 24) < 0.5
    assert max(xenon.values()) < 0.5


@pytest.mark.parametrize(
    ("atom", "photons", "energy", "polarization"),
    [("Cs", 4, 1.05, "linear"), ({"name": "Rb", "state": "5p"}, 3, 0.95, [1, 0, "0.5j"]), ("Ar+", 2, 15, "circular")],
)
def test_the_gauges_agree_even_if_the_potential_depends_on_l(atom, photons, energy, polarization):
    velocity, length = (
        solve(atom=atom, light=light(photons, energy, polarization=polarization, gauge=gauge))
        for gauge in ("velocity", "length")
    )
    assert_close(velocity.amplitude, length.amplitude, 1e-9)


def test_the_solvers_agree_above_threshold():
    both = [solve(atom="Na", light=light(2, 6), solver={"method": method}) for method in ("krylov", "mumps")]
    assert_close(both[0].amplitude, both[1].amplitude, 1e-7)


def test_sigma_is_that_of_the_whole_shell():
    by_m = [solve(atom={"name": "Ne", "m": m}, light=light(1, 30)).sigma[0] for m in (0, 1)]
    assert solve(atom="Ne", light=light(1, 30)).sigma[0] == pytest.approx(2 * by_m[0] + 4 * by_m[1], rel=1e-9)


def test_two_colour_rates_count_the_shell_too():
    result = solve(atom="Ne", light={"scheme": "omega-2omega", "energy": "14 eV"})
    cosines, weights = np.polynomial.legendre.leggauss(8)
    total = 2 * np.pi * result.two_colour_distribution(0.3, 1e11, 1e8, np.arccos(cosines)).value[0] @ weights
    apart = [result.process(name).rate(1e11, 1e8).value[0] for name in ("photons_2", "harmonic")]
    assert total == pytest.approx(sum(apart), rel=1e-9)


def test_flags_know_the_levels():
    job = hpc_mpi.make_job(atom="Rb", light=light(2, 2.9))
    [level] = hpc_mpi.resonances(job, "2P")
    [six_p] = hpc_mpi.resonances(job, "2P", near="2.9 eV")
    assert (level.status, six_p.excitation_ev) == ("bound", pytest.approx(2.9466, abs=2e-3))  # measured, over both j
    assert list(solve(atom=named("Rb"), light=light(2, 2.8, six_p.excitation_ev)).status) == ["ok", "resonant"]


def test_emission_into_a_full_shell_is_flagged():
    [three_s] = hpc_mpi.resonances(hpc_mpi.make_job(atom="Ar", light=light(1, 20)), "2S", near="-1 au")
    assert three_s.status == "occupied"
    for away, status in ((0.1, "occupied"), (2, "ok")):
        second = {"energy": f"{away - three_s.excitation_ev} eV", "photons": -1}
        assert solve(atom=named("Ar"), light=light(1, 40, second=second)).status[0] == status


def test_hydrogen_has_levels_too():
    levels = hpc_mpi.resonances(hpc_mpi.make_job(atom="H", light=light(1, 20)), "2D", near="12.4 eV", count=2)
    for n, level in zip((3, 4), levels, strict=True):
        assert abs(level.energy + 0.5 / n**2) < level.error < 1e-10


def test_a_box_inside_the_potential_is_refused():
    with pytest.raises(hpc_mpi.InputError, match="Coulomb one only beyond 43 bohr"):
        hpc_mpi.make_job(atom="Cs", light=light(1, 5), basis={"r0": 50})


def test_the_phases_of_a_polarized_core_do_not_move_with_the_box():
    """Caesium's is the easiest to polarize, so its potential reaches farthest into the window of the fit."""
    near, far = (solve(atom="Cs", light=light(2, 2.4375), basis=basis) for basis in ({}, {"r0": 400}))
    assert (abs(np.angle(near.amplitude / far.amplitude)) < 2 * np.hypot(near.phase_error, far.phase_error)).all()
    assert near.phase_error.max() < 1e-9


def test_coarse_knots_show_in_the_bar():
    exact, coarse = (solve(atom="Xe", light=light(2, 9), basis=basis) for basis in ({}, {"order": 5, "splines": 190}))
    assert 0.2 < abs(coarse.sigma - exact.sigma) / coarse.sigma_error < 2


def test_every_output_names_the_model():
    job = hpc_mpi.make_job(atom="Ar", light=light(1, 30, 35))
    log = cli("run", saved(job)).stderr
    result = hpc_mpi.open_result("job.h5")
    for text in (log, cli("export", "job.h5").stderr, repr(result)):
        assert all(words in text for words in ("Tong and Lin", "bars leave out", "Cooper minimum", "0.177 eV"))
    assert "tong-lin. The error bars leave out" in result.plot("figure.png")._supxlabel.get_text()
    assert "Tong and Lin" in result.to_xarray().attrs["model_citation"]
    assert result.job == job
    with pytest.raises(hpc_mpi.InputError, match=r"atom\.model is tong-lin there"):
        solve(output="job.h5", atom={"name": "Ar", "model": "green-sellin-zachor"}, light=light(1, 30))

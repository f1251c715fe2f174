"""What the figures show, and that they leave matplotlib as it was."""

from pathlib import Path

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from support import assert_close, columns, hydrogen, solve

import hpc_mpi
from hpc_mpi.cli.main import main

OMEGA_2OMEGA = {"scheme": "omega-2omega"}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def panel(figure, words):
    [axes] = [each for each in figure.axes if words in each.get_title()]
    return axes


def legend(axes):
    return [text.get_text().strip() for text in axes.get_legend().get_texts()]


def test_only_a_figure_with_no_path_is_left_open():
    result, settings = solve(hydrogen(["9 eV"], OMEGA_2OMEGA)), dict(matplotlib.rcParams)
    own = pyplot.figure()
    saved = hpc_mpi.plot_together([result], "saved.pdf")
    with pytest.raises(hpc_mpi.InputError, match="second colour is missing"):
        result.plot(intensity=1e12)
    assert (pyplot.get_fignums(), pyplot.gcf(), dict(matplotlib.rcParams)) == ([own.number], own, settings)
    assert saved._repr_png_().startswith(b"\x89PNG") and Path("saved.pdf").read_bytes().startswith(b"%PDF")
    assert result.plot() is pyplot.gcf()


@pytest.mark.parametrize(
    ("light", "axis", "panels"),
    [
        ({}, "photon energy (eV)", 5),
        ({"polarization": "circular"}, "photon energy (eV)", 6),
        ({"scheme": "rabbitt", "photons": 1, "second": {"energy": "5 eV"}}, "sideband energy (eV)", 5),
        (OMEGA_2OMEGA, "fundamental photon energy (eV)", 7),
    ],
)
def test_each_panel_says_at_which_energy_it_is(light, axis, panels):
    figure = solve(hydrogen(["24 eV", "25 eV"], light)).plot(energy="24.1 eV")
    titles = [axes.get_title() for axes in figure.axes if axes.get_label() != "<colorbar>"]
    assert ["24 to 25 eV" in title for title in titles[:3]] + ["at 24 eV" in t for t in titles[3:]] == [True] * panels
    assert {axes.get_xlabel() for axes in figure.axes[:3]} == {axis}


def test_the_xy_plane_shows_the_distribution():
    result = solve(hydrogen(["9 eV"], {"polarization": {"ellipticity": 0.5}}))
    phi, drawn = panel(result.plot(), "xy plane").lines[0].get_data()
    [wanted] = result.angular_distribution(np.pi / 2, phi).value
    assert_close(drawn, wanted / wanted.max(), 1e-9)


def test_flagged_points_are_crosses_even_with_no_value():
    result = solve(hydrogen(["8 eV", "0.375 au", "13.55 eV"]))
    assert list(result.status[1:] != "ok") == [True, True]
    for figure in (result.plot(energy="13.55 eV"), hpc_mpi.plot_together([result], energy="13.55 eV")):
        for axes in figure.axes[:2]:
            crosses = np.concatenate([line.get_xydata() for line in axes.lines if line.get_marker() == "x"])
            assert set(crosses[np.isfinite(crosses[:, 1]), 0].round(2)) == {10.2, 13.55}
            assert legend(axes)[-1] == "flagged"
        assert f"flagged: {result.status[2]}" in panel(figure, "dσ/dΩ").get_title()


def test_a_sweep_below_threshold_has_no_point_to_show():
    assert len(solve(hydrogen(["5 eV", "6 eV"])).plot().axes) == 3


def test_a_cross_section_too_small_for_cm_is_shown_in_atomic_units():
    result = solve(atom="Fe25+", light={"photons": 9, "energy": "1047.8 eV"})
    axes = result.plot().axes[0]
    assert ("a.u." in axes.get_ylabel(), axes.lines[0].get_ydata()[0]) == (True, result.sigma_au[0])
    assert "σ (a.u.)" in repr(result)


def test_the_energy_axis_of_a_wide_sweep_is_logarithmic():
    wide, narrow = (solve(hydrogen(["14 eV", top], {"photons": 1}, {"r0": 20})) for top in ("140 eV", "20 eV"))
    figures = wide.plot(), wide.plot(log_energy=False), narrow.plot(), narrow.plot(log_energy=True)
    assert [figure.axes[0].get_xscale() for figure in figures] == ["log", "linear", "linear", "log"]


@pytest.mark.parametrize("state", ["1s", "2p"])
def test_the_distribution_of_two_colours_has_their_rates_and_their_beta(state):
    result = solve(atom={"name": "H", "state": state}, light={"energy": "8 eV"} | OMEGA_2OMEGA)
    (cosines, weights), phase, intensities = np.polynomial.legendre.leggauss(12), np.array([0, 1, 4]), (1e11, 1e7)
    [rates] = result.two_colour_distribution(phase, *intensities, np.arccos(cosines)[:, None]).value
    total = 2 * np.pi * weights @ rates
    assert_close(total, sum(result.process(p).rate(*intensities).value[0] for p in ("photons_2", "harmonic")), 1e-9)
    for kappa, beta in result.two_colour_beta(phase, *intensities).items():
        moment = 2 * np.pi * (weights * np.polynomial.Legendre.basis(kappa)(cosines)) @ rates
        assert_close((2 * kappa + 1) * moment / total, beta.value[0], 1e-8)


def test_the_map_against_the_phase_shows_those_numbers():
    result = solve(hydrogen(["8 eV", "9 eV"], OMEGA_2OMEGA))
    [mesh] = panel(result.plot(energy="9 eV", intensity=1e12, second_intensity=1e9), "against the phase").collections
    phase, degrees = np.moveaxis(np.asarray(mesh.get_coordinates()), -1, 0)
    wanted = result.two_colour_distribution(phase, 1e12, 1e9, np.radians(degrees)).value[1]
    assert_close(np.ravel(mesh.get_array()), wanted.ravel(), 1e-9)


def test_several_results_on_one_figure():
    linear, circular = (solve(hydrogen(["15 eV", "16 eV"], {"polarization": p})) for p in ("linear", "circular"))
    figure = hpc_mpi.plot_together({"_a": linear, "b": circular, "c": linear.process(1)})
    two = panel(figure, "2-photon")
    assert (legend(panel(figure, "1-photon")), legend(two)) == (["c"], ["_a", "b"])
    assert_close([line.get_ydata() for line in two.lines], [linear.sigma, circular.sigma], 1e-12)
    assert len(set(legend(hpc_mpi.plot_together([linear, circular, linear]).axes[0]))) == 3
    for wrong in ([], linear, ["a.h5"], "a.h5"):
        with pytest.raises(hpc_mpi.InputError, match="list of results"):
            hpc_mpi.plot_together(wrong)
    with pytest.raises(hpc_mpi.InputError, match="omega-2omega"):
        linear.plot(intensity=1e12)


def test_the_command(capsys):
    solve(hydrogen(["8 eV", "0.375 au"]), "a.h5")
    solve(hydrogen(["8 eV"], OMEGA_2OMEGA), "b.h5")
    assert main(["plot", "a.h5", "b.h5", "--log-energy", "--energy", "8 eV"]) == 0
    assert "a.h5: Not to be trusted" in capsys.readouterr().err
    assert main(["plot", "a.h5", "b.h5", "--intensity", "1e12"]) == 2
    assert main(["plot", "b.h5", "-o", "b.svg", "--intensity", "1e12", "--second-intensity", "1e9"]) == 0
    assert "1e+12 and 1e+09 W/cm²" in Path("b.svg").read_text()
    assert (sorted(path.name for path in Path().glob("*.png")), pyplot.get_fignums()) == (["comparison.png"], [])


def test_the_command_gives_the_numbers_of_the_map(capsys):
    result = solve(hydrogen(["8 eV", "9 eV"], OMEGA_2OMEGA), "a.h5")
    words = ["--intensity", "1e12", "--second-intensity", "1e9", "--phases", "3", "--theta", "0", "2"]
    assert main(["interference", "a.h5", *words]) == 0
    table = columns(capsys.readouterr().out)
    wanted = result.two_colour_distribution(table["phase"][:6], 1e12, 1e9, table["theta"][:6]).value
    assert_close(table["rate_per_sr"], wanted.ravel(), 1e-6)

"""Strong pulses through the commands: keys, refusals, flags, columns, the figure, and a restart in mid-pulse."""

from pathlib import Path

import numpy as np
import pytest
from strong_shots import SMALL, second, stopped_and_resumed, strong
from support import assert_close, columns, saved, solve

import hpc_mpi
from hpc_mpi.cli.main import main
from hpc_mpi.kernels.shifted_bands import compiled_steps
from hpc_mpi.kinds.kind import kind_of

ROUGH = SMALL | {"accuracy": 1e-3}


def quick(intensity="1e13 W/cm2", **more):
    return strong("20 eV", "2 fs", intensity, basis=ROUGH, **more)


def test_a_list_of_intensities_is_exported_and_drawn(capsys):
    assert main(["run", saved(quick(["1e13 W/cm2", "1e14 W/cm2"])), "-o", "job.h5"]) == 0

    def exported(*flags):
        capsys.readouterr()
        assert main(["export", "job.h5", *flags]) == 0
        return columns(capsys.readouterr().out)

    table, spectra, course = exported(), exported("--spectrum"), exported("--course")
    assert list(table)[:6] == ["photon_eV", "intensity", "yield", "yield_error", "survival", "survival_error"]
    assert list(spectra)[:6] == ["photon_eV", "intensity", "electron_eV", "density", "density_error", "beta2"]
    assert (list(table["intensity"]), list(table["status"]), "population_2p" in table) == (
        [1e13, 1e14],
        ["ok"] * 2,
        True,
    )
    assert_close(np.log(table["survival"][1]) / np.log(table["survival"][0]), 10, 1e-2)
    assert (np.diff(spectra["electron_eV"][spectra["intensity"] == 1e14]) > 0).all()
    assert_close(course["survival"][-1], table["survival"][1], 1e-4)
    assert (main(["plot", "job.h5"]), Path("job.png").exists()) == (0, True)
    with pytest.raises(hpc_mpi.InputError, match="2 intensities"):
        hpc_mpi.open_result("job.h5").spectrum(0, 2)


def test_a_point_goes_on_from_the_middle_of_its_pulse(comm):
    job = quick(["1e13 W/cm2", "1e14 W/cm2"])
    whole, beats = stopped_and_resumed(job, comm, ())
    resumed, left = stopped_and_resumed(job, comm, [0.4 * beats] * 2)
    assert left < 0.4 * beats
    for name in ("shares", "totals", "course", "work"):
        np.testing.assert_allclose(resumed[name], whole[name], rtol=1e-6, atol=1e-9)


@pytest.mark.skipif(not compiled_steps(), reason="there are no compiled loops to compare with")
def test_numpy_stands_in_for_the_compiled_steps(monkeypatch):
    job = quick("1e14 W/cm2", light={"polarization": "circular"})
    compiled = solve(job)
    monkeypatch.setenv("HPC_MPI_KERNELS", "numpy")
    plain = solve(job)
    assert_close(plain.yields.value, compiled.yields.value, 1e-6)
    assert_close(plain.beta[2].value, compiled.beta[2].value, 1e-6)


FLAGGED = {
    "tiny": lambda: strong("5 eV", "10 fs", "1 W/cm2"),
    "rydberg": lambda: strong("13.55 eV", "2 ps", "1e9 W/cm2", basis=ROUGH),
    "decays": lambda: strong("0.375 au", "1 ns", "10 W/cm2", basis=ROUGH),
    "several": lambda: strong("30 eV", "2 fs", "3e14 W/cm2", {"name": "Ne", "model": "tong-lin"}, ROUGH),
}


@pytest.mark.parametrize("word", FLAGGED)
def test_a_doubtful_shot_is_flagged(word):
    assert list(solve(FLAGGED[word]()).status) == [word]


REFUSED = {
    "every number of photons": lambda: quick(light={"photons": 2}),
    "the unit is missing": lambda: quick(phase=90),
    "differ": lambda: quick(light=second("2 eV", "9 fs", "1e9 W/cm2", order="lowest")),
    "give both": lambda: quick(light={"second": {"energy": "2 eV"}}),
    "leaves no light": lambda: strong("800 nm", "0.1 fs", "1e13 W/cm2"),
    "speed of light": lambda: strong("800 nm", "5 fs", "1e18 W/cm2"),
    "needs the length form": lambda: strong("3 eV", "9 fs", "1e9 W/cm2", "Rb", light={"gauge": "velocity"}),
    "response to weak light": lambda: quick(atom={"name": "Ne", "model": "rpae"}),
    "quiver by 16.5 bohr": lambda: strong("800 nm", "5 fs", "1e14 W/cm2", "He"),
    'add order = "all"': lambda: quick(["1e9 W/cm2"], order="lowest", light={"photons": 1}),
    'needs order = "all"': lambda: quick(order="lowest", shape="flat", light={"photons": 1}),
}


@pytest.mark.parametrize("words", REFUSED)
def test_bad_input_is_refused_with_its_cause(words):
    with pytest.raises(hpc_mpi.InputError, match=words):
        REFUSED[words]()


def test_plan_refuses_what_is_out_of_reach(capsys):
    job = strong("3200 nm", "300 fs", "1e14 W/cm2", light={"polarization": {"ellipticity": 0.5}})
    assert main(["plan", saved(job)]) != 0
    assert "hours on one core" in capsys.readouterr().err


def test_the_carrier_phase_leaves_a_sweep_of_lowest_order_what_it_was():
    jobs = [quick(order="lowest", light={"photons": 1}, **phase) for phase in ({}, {"phase": "1 rad"})]
    assert len({kind_of(job).header(job).fingerprint for job in jobs}) == 1
    assert "phase" not in jobs[0].run.identity(jobs[0])[0]

import os
import pty
import re
import subprocess
import tomllib
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, assert_close, cli, columns, helium, hydrogen, saved, solve

import hpc_mpi


def test_export(command):
    result = solve(helium(["10 eV", "15 eV", "36 eV"]), "job.h5")
    table = columns(command("export", "job.h5").out)
    assert list(table)[:8] == ["photon_eV", "sigma", "sigma_L0", "sigma_L2", "beta2", "beta4", "sigma_error", "status"]
    assert (table["status"][0], table["sigma"][0]) == ("closed", 0)
    assert_close(table["sigma"], result.sigma, 1e-11)
    assert_close(table["sigma_L0"] + table["sigma_L2"], table["sigma"], 1e-11)
    assert_close(columns(command("export", "job.h5", "--photons", 1).out)["sigma"], result.process(1).sigma, 1e-11)
    assert "photons_1, photons_2" in command("export", "job.h5", "--photons", 3, status=2).err

    rows = columns(command("export", "job.h5", "--channels").out)
    assert " ".join(list(rows)[:9]) == "photon_eV n_core l_core l L M sigma amplitude_re amplitude_im"
    assert list(rows["n_core"]) == [1, 1, 1, 1, 2, 2, 2, 2]
    assert_close(rows["amplitude_re"][2:] + 1j * rows["amplitude_im"][2:], result.amplitude[2], 1e-11)
    assert len(command("export", "job.h5", "--table").out.splitlines()) == 4


def test_export_of_rates_and_yields(command):
    result = solve(hydrogen(), "job.h5")
    table = columns(command("export", "job.h5", "--intensity", "1e10", "--duration", 5000).out)
    assert_close(table["rate"], result.rate(1e10).value, 1e-11)
    assert_close(table["yield"], result.pulse_yield(1e10, 5000).value, 1e-11)
    assert "intensity is missing" in command("export", "job.h5", "--duration", 10, status=2).err


def test_interference(command):
    sideband = solve(
        hydrogen(["25 eV", "30 eV"], {"scheme": "rabbitt", "photons": 1, "second": {"energy": "6 eV"}}), "a.h5"
    )
    table = columns(command("interference", "a.h5", "--theta", 0, 0.5, 1).out)
    assert_close(table["delay_as"], sideband.sideband([0, 0.5, 1]).delay.value.ravel(), 1e-11)
    assert list(table["theta"]) == [0, 0.5, 1] * 2
    solve(hydrogen("9 eV", {"scheme": "omega-2omega"}), "b.h5")
    table = columns(command("interference", "b.h5", "--intensity", 1e12, "--second-intensity", 1e9, "--phases", 4).out)
    assert_close(table["beta1"][:2], -table["beta1"][2:], 1e-9)
    command("plot", "a.h5")


@pytest.mark.parametrize("energies", ["5 eV", "15 eV", ["5 eV", "15 eV", "21.2 eV", "36 eV"]])
def test_plot(command, energies):
    solve(helium(energies), "job.h5")
    command("plot", "job.h5", "-o", "figure.pdf", "--energy", "36 eV")
    assert Path("figure.pdf").read_bytes().startswith(b"%PDF")
    assert "Cannot write" in command("plot", "job.h5", "-o", "figure.docx", status=2).err


def test_status_says_where_and_why(command):
    solve(hydrogen(["0.3 au", "0.375 au"]), "job.h5")
    report = command("status", "job.h5").out
    assert "2 done, 1 flagged, 0 failed, 0 left" in report
    assert "resonant at 10.20427 eV: on a bound intermediate state" in report


def test_runs_above_double_ionization_say_what_is_counted(command):
    assert "Only single ionization" in command("run", saved(helium("45 eV", basis={"core_radius": "full"}))).err
    assert "Only single ionization" in command("export", "job.h5").err


def test_plan(command):
    basis = {"splines": 85, "order": 7, "l_max": 6, "r0": 50, "r_max": 85, "core_radius": "full"}
    plan = command("plan", saved(helium(["30 eV", "35 eV"], basis=basis)), "--ranks", 2).out
    assert "58,055 (L = 2e)" in plan
    assert "Solver: krylov (auto: the faster one that fits), 2 group(s)" in plan
    assert re.search(r"--ntasks=2 --mem-per-cpu=\d+M --time=00:\d\d:00", plan)
    assert "32.70 eV* threshold of the ion's shell n=2 by 2 photons" in plan
    assert [path.name for path in Path().iterdir()] == ["job.toml"]


def test_a_job_that_cannot_fit_in_memory_is_refused(command):
    job = helium(
        basis={"splines": 600, "l_max": 12, "r0": 400, "r_max": 600, "core_radius": "full"}, solver={"method": "mumps"}
    )
    assert "does not fit in memory" in command("run", saved(job), "-o", "new/job.h5", status=2).err
    assert not Path("new").exists()


def test_converge_prints_a_basis_that_reaches_the_accuracy():
    light, rough = ({"photons": 2, "energy": ["16 eV", "25 eV"]}, {"splines": 44, "order": 5, "r0": 25, "r_max": 45})
    job = hpc_mpi.make_job(atom="H", light=light, basis=rough)
    report = cli("converge", saved(job), "--accuracy", "1e-5", ranks=2).stdout
    assert all(report.count(f"  {name} ") == 2 for name in ("r0", "spacing", "theta"))
    exact, advised = solve(atom="H", light=light), tomllib.loads(report[report.index("[basis]") :])
    assert abs(solve(job).sigma / exact.sigma - 1).max() > 1e-4
    assert_close(solve(atom="H", light=light, **advised).sigma, exact.sigma, 1e-5)


def test_converge_varies_l_max_and_the_core_for_helium(command):
    report = command("converge", saved(helium("15 eV")), "--accuracy", 1e-3).out
    assert "l_max 2 -> 3" in report
    assert "core_radius 8 -> 12" in report
    assert tomllib.loads(report[report.index("[basis]") :])["basis"]["l_max"] > 2


def test_resonances(command):
    table = columns(cli("resonances", saved(helium()), "--term", "1S", "--near", "57.8 eV", ranks=2).stdout)
    assert table["energy_au"] == pytest.approx(-0.7779, abs=2e-3)  # 2s², after Bürgers et al. 1995
    assert "1Po" in command("resonances", "job.toml", "--term", "2X", status=2).err


def test_doctor():
    assert cli("doctor", ranks=2).stdout.count("This machine will do") == 1


@pytest.mark.parametrize(
    "words", [["run", "bad.toml"], ["run"], ["run", "job.toml", "--max-time", "5"], ["plan", "none.toml"]]
)
def test_bad_input_gets_one_message_and_writes_nothing(words):
    Path("bad.toml").write_text(Path(saved(hydrogen())).read_text().replace("photons", "fotons"))
    log = cli(*words, ranks=3, status=2).stderr
    assert (len(re.findall("^hpc-mpi", log, re.MULTILINE)), "Traceback" in log) == (1, False)
    assert sorted(path.name for path in Path().iterdir()) == ["bad.toml", "job.toml"]


def test_a_bar_on_a_terminal_and_timed_lines_in_a_log():
    log = cli("run", saved(hydrogen())).stderr
    assert all(re.match(r"\[\d\d:\d\d:\d\d\] [^\x1b]+$", line) for line in log.splitlines())
    screen, terminal = pty.openpty()
    subprocess.run(
        [COMMAND, "run", "job.toml", "--fresh"], stderr=terminal, env=os.environ | {"TERM": "xterm"}, check=True
    )
    assert "━" in os.read(screen, 100_000).decode()


def test_a_closed_pipe_is_no_error():
    solve(hydrogen({"start": "15 eV", "stop": "30 eV", "count": 600}, {"photons": 1}), "job.h5")
    piped = cli(COMMAND, program=["bash", "-o", "pipefail", "-c", '"$0" export job.h5 | head -c 9'])
    assert (piped.stdout, piped.stderr) == ("photon_eV", "")
    assert np.isfinite(hpc_mpi.open_result("job.h5").sigma).all()

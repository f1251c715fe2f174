"""The command among pipes, protected files, odd names and other programs."""

import os
import shutil
import stat
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray
from support import COMMAND, ROOT, assert_same_sweep, cli, columns, helium, hydrogen, saved, solve, sweep

import hpc_mpi

JOB = hydrogen(["7 eV", "9 eV"])


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    solve(JOB, path := tmp_path_factory.mktemp("habits") / "job.h5")
    return path


@pytest.fixture
def result(original):
    saved(JOB)
    return Path(shutil.copyfile(original, "job.h5"))


def shell(line, status=0):
    return cli(COMMAND, program=["bash", "-o", "pipefail", "-c", f'"$0" {line}'], status=status)


def mode(path):
    return stat.S_IMODE(os.stat(path).st_mode)


def the_line(messages):
    [line] = [line for line in messages.splitlines() if not line.startswith("[")]
    assert line.startswith("hpc-mpi: ")
    return line


@pytest.mark.parametrize("redirection", ["2>&1 | head -n 1", ">&- 2> /dev/full"])
def test_a_run_goes_on_though_nobody_listens(original, redirection):
    shell(f"run {saved(JOB)} {redirection}")
    assert_same_sweep(hpc_mpi.open_result("job.h5"), hpc_mpi.open_result(original))


@pytest.mark.parametrize("line", ["export job.h5 > /dev/full", "--version > /dev/full", "status job.h5 >&-"])
def test_output_that_is_lost_is_a_failure(result, line):
    assert "Cannot write the standard output" in the_line(shell(line, status=1).stderr)


def test_a_failure_keeps_its_status_though_its_message_is_lost():
    assert shell("run 2> /dev/full", status=2).stdout == ""


@pytest.mark.parametrize(
    ("job", "options", "status", "cause"),
    [
        (helium("15 eV", solver={"method": "mumps"}), "-mumps_mat_mumps_icntl_23 1", 1, "too little memory"),
        (hydrogen("9 eV", solver={"method": "mumps"}), "-mumps_mat_mumps_icntl_7 best", 1, "no integer value"),
    ],
)
def test_a_failure_of_mumps_is_one_line(job, options, status, cause):
    line = the_line(cli("run", saved(job), status=status, env={"PETSC_OPTIONS": options}).stderr)
    assert cause in line
    assert f'unset PETSC_OPTIONS="{options}"' in line


@pytest.mark.parametrize("words", ["run job.toml", "run job.toml --fresh", "extract job.h5 --method paper"])
@pytest.mark.parametrize(("protected", "bits"), [("job.h5", 0o444), (".", 0o555)])
def test_a_protected_result_is_refused(command, result, words, protected, bits):
    before = result.read_bytes()
    os.chmod(protected, bits)
    assert "write-protected" in the_line(command(*words.split(), status=2).err)
    assert (result.read_bytes(), mode(protected), sorted(os.listdir())) == (before, bits, ["job.h5", "job.toml"])
    assert len(columns(command("export", result).out)["sigma"]) == 2


@pytest.mark.parametrize("name", ["run", "status", "export", "plot", "extract", "interference"])
def test_an_unreadable_result_is_not_called_damaged(command, result, name):
    result.chmod(0o200)
    line = the_line(command(name, "job.toml" if name == "run" else result, status=2).err)
    assert line == "hpc-mpi: Cannot read job.h5: Permission denied. Check the path, or allow it with chmod u+rX."


def test_what_is_no_plain_file_is_left_alone(command, result):
    os.mkfifo("pipe")
    os.symlink("loop", "loop")
    assert "not a plain file" in command("run", "job.toml", "-o", "pipe", status=2).err
    for name in ("pipe", "loop", "x" * 300, "job.h5/inside"):
        assert "Check the path" in the_line(command("status", name, status=2).err)
    assert Path("pipe").is_fifo()


def test_a_replaced_file_keeps_its_mode(command, result):
    for words, bits in (
        ("extract job.h5 --method paper", 0o600),
        ("run job.toml", 0o664),
        ("run job.toml --fresh", 0o640),
    ):
        result.chmod(bits)
        before = result.read_bytes()
        command(*words.split())
        assert (result.read_bytes() != before, mode(result)) == (True, bits)


def test_a_new_result_has_the_mode_of_any_new_file(original):
    assert mode(original) == mode(saved(JOB))


@pytest.mark.parametrize(
    ("words", "written"),
    [
        ("plot theta_0.5", "theta_0.5.png"),
        ("plot theta_0.7", "theta_0.7.png"),
        ("plot theta_0.7.h5", "theta_0.7.png"),
        ("plot job.h5 -o figure_1.2", "figure_1.2.png"),
        ("run at_7.5eV", "at_7.5eV.h5"),
        ("run at_7.5eV.toml", "at_7.5eV.h5"),
    ],
)
def test_dots_in_names_and_protected_outputs(command, result, words, written):
    """The refusal shows which name was chosen, with no time spent on drawing."""
    name, source, *_ = words.split()
    shutil.move(result if name == "plot" else "job.toml", source)
    Path(written).touch(0o444)
    assert the_line(command(*words.split(), status=2).err).startswith(f"hpc-mpi: {written} is write-protected")
    assert Path(written).read_bytes() == b""


def test_a_tilde_is_the_home_folder(command, result, monkeypatch):
    monkeypatch.setenv("HOME", str(Path.cwd()))
    solve(hpc_mpi.load_job("~/job.toml"), "~/new.h5")
    assert len(hpc_mpi.open_result("~/new.h5").sigma) == 2
    command("extract", "new.h5", "--output=~/other.h5")
    assert sorted(os.listdir()) == ["job.h5", "job.toml", "new.h5", "other.h5"]


@pytest.mark.filterwarnings("error::hpc_mpi.ResultWarning")
@pytest.mark.parametrize("holder", ["xarray", "r+"])
def test_a_result_that_is_open_elsewhere(command, result, holder):
    import h5py

    with xarray.open_dataset(result) if holder == "xarray" else h5py.File(result, holder) as held:
        assert len(hpc_mpi.open_result(result).sigma) == 2
        if holder == "r+":
            assert "2 done" in subprocess.check_output([COMMAND, "status", result], text=True)
        if holder == "xarray":
            assert "Wrote job.png" in command("plot", result).err
        assert len(solve(hydrogen("8 eV"), result).sigma) == 3
        assert len(held["sigma"][()]) == 2


@pytest.mark.filterwarnings("error::hpc_mpi.ResultWarning")
def test_a_note_added_to_a_result_is_no_damage(result):
    import h5py

    with h5py.File(result, "r+") as file:
        file["note"] = "for the second figure"
    assert len(hpc_mpi.open_result(result).sigma) == 2


def test_words_are_text_in_xarray_and_bytes_in_h5py(result):
    import h5py

    with xarray.open_dataset(result) as data, h5py.File(result) as file:
        assert (data.status == "ok").all()
        assert (data.solver == file["solver"][0].decode()).all()
        assert file["status"][()].tolist() == [b"ok", b"ok"]


def test_energies_come_back_as_typed(command):
    typed = [7.0, 7.1, 7.2, 7.3, 7.4, 7.45, 7.5, 8.123456789]
    stepped = {"start": "7.4 eV", "stop": "7.5 eV", "step": "50 meV"}
    result = solve(hydrogen([sweep(4, "7 eV", "7.3 eV"), stepped, "8.123456789 eV"]), "job.h5")
    with xarray.open_dataset("job.h5") as data:
        assert data.photon_eV.values.tolist() == result.to_xarray().photon_eV.values.tolist() == typed
    assert columns(command("export", "job.h5").out)["photon_eV"].tolist() == typed


def test_energies_of_an_old_file_come_back_as_typed():
    folder = ROOT / "tests/storage/formats/v1"
    energies = hpc_mpi.open_result(folder / "job.h5").to_xarray().photon_eV.values
    assert energies.tolist() == columns((folder / "job.csv").read_text())["photon_eV"].tolist()


def test_a_table_tells_its_rows_apart(command):
    solve(hydrogen(sweep(3, "9 eV", "9.0000002 eV")), "job.h5")
    header, *rows = command("export", "job.h5", "--table").out.splitlines()
    assert [row.split()[0] for row in rows] == ["9", "9.0000001", "9.0000002"]
    assert {len(row) for row in rows} == {len(header)}
    header, *rows = map(str.split, command("export", "job.h5", "--table", "--channels").out.splitlines())
    assert len(np.unique([row[header.index("electron_eV")] for row in rows])) == 3

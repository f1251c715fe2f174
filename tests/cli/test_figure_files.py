"""The user's words in a figure, and the file that it goes to."""

import os
import shutil
from pathlib import Path

import matplotlib
import pytest
from support import hydrogen, solve

import hpc_mpi

NAMES = ["cost$5_to$6", r"c$\q$", r"a\$b", "_x^{2}%"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    solve(hydrogen(["8 eV", "9 eV"]), path := tmp_path_factory.mktemp("original") / "job.h5")
    return path


def test_names_and_labels_stay_text(command, path):
    files = [shutil.copy(path, f"{name}.h5") for name in (*NAMES, os.fsdecode(b"caf\xe9"))]
    with matplotlib.rc_context({"svg.fonttype": "none"}):  # then each plain text is in the file as it is drawn
        command("plot", *files, "-o", "names.svg", "--energy", "9 eV")
        hpc_mpi.plot_together(dict.fromkeys(NAMES, hpc_mpi.open_result(path)), "labels.svg", energy="9 eV")
    for figure in ("names.svg", "labels.svg"):
        drawn = Path(figure).read_text()
        assert [(drawn.count(f"{name}</text>"), drawn.count(f"{name}, at ")) for name in NAMES] == [(2, 1)] * len(NAMES)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nowhere/a.png", "there is no folder nowhere. Make it"),
        ("older.docx/a.png", "there is no folder older.docx. Make it"),
        ("older.docx", "there is no format .docx. End the name in one of"),
        ("folder.png", "Is a directory. Choose another name"),
        ("a" * 300 + ".png", "too long. Choose another name"),
    ],
    ids=range(5),
)
def test_a_bad_name_gets_its_own_cure(command, path, name, cause):
    Path("older.docx").write_text("older")
    Path("folder.png").mkdir()
    assert cause in command("plot", path, "-o", name, status=2).err
    assert (sorted(os.listdir()), Path("older.docx").read_text()) == (["folder.png", "older.docx"], "older")


def test_a_new_figure_keeps_the_link_and_the_mode_of_the_older(path):
    Path("private.png").touch(0o600)
    Path("link.png").symlink_to("private.png")
    hpc_mpi.open_result(path).plot("link")
    assert (Path("link.png").is_symlink(), Path("private.png").stat().st_mode & 0o777) == (True, 0o600)
    assert Path("private.png").read_bytes().startswith(b"\x89PNG")

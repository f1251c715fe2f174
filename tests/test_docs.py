"""The examples in the docs and in jobs/ work as they stand, and the links lead somewhere."""

import os
import pkgutil
import re
from pathlib import Path

import pytest
from support import COMMAND, ROOT, cli, python

import hpc_mpi

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
JOBS = sorted((ROOT / "jobs").rglob("*.toml"))


def examples(language):
    """The blocks of each page, which share their variables and files."""
    found = {page.name: re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M) for page in PAGES}
    return [pytest.param(blocks, id=name) for name, blocks in found.items() if blocks]


@pytest.fixture(autouse=True)
def _jobs_at_hand(tmp_path):
    (tmp_path / "jobs").symlink_to(ROOT / "jobs")


@pytest.mark.parametrize("blocks", examples("python"))
def test_python_examples(blocks, request):
    code = "\n".join(blocks)
    out = python(code)
    # The tutorial explains the warning that a yield brings at the ends of its sweep.
    assert out.stderr.count("Warning") == (request.node.callspec.id == "tutorial.md"), out.stderr
    assert [line for line in re.findall(r"# prints: (.*)", code) if line not in out.stdout.splitlines()] == []
    page = next(page for page in PAGES if page.name == request.node.callspec.id)
    assert all(Path(name).exists() for name in re.findall(r"\(figures/(\S+)\)", page.read_text()) if name in code)


@pytest.mark.parametrize("blocks", examples("sh"))
def test_shell_examples(blocks):
    path = {"PATH": f"{Path(COMMAND).parent}:{os.environ['PATH']}"}
    assert "Traceback" not in cli("\n".join(blocks), program=["bash", "-e", "-c"], env=path).stderr


@pytest.mark.parametrize("blocks", examples("toml"))
def test_job_examples(blocks):
    for block in blocks:
        Path("job.toml").write_text(block)
        assert hpc_mpi.load_job("job.toml").energies


@pytest.mark.parametrize("path", JOBS, ids=lambda path: path.stem)
def test_example_jobs_can_be_planned(path, capsys):
    from hpc_mpi.cli.main import main

    assert (main(["plan", str(path)]), "Ask for:" in capsys.readouterr().out) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        titles = re.findall(r"^#+ (.*)", linked.read_text(), re.M) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles], anchor


def test_the_method_names_every_equation_and_functions_that_exist():
    page = (ROOT / "docs/method.md").read_text()
    named = re.findall(r"`([\w/]+)\.py: ([\w.]+)`", page)
    assert len(named) == page.count(".py")
    assert all(pkgutil.resolve_name(f"hpc_mpi.{file.replace('/', '.')}:{name}") for file, name in named)
    rows = re.findall(r"^\| \(A?(\d+)\)(?:(?:, |–)\(A?(\d+)\))? \|", page, re.M)
    numbers = [number for first, last in rows for number in range(int(first), int(last or first) + 1)]
    assert numbers == [*range(1, 40), *range(1, 10)]


def test_the_public_interface_is_documented():
    page = (ROOT / "docs/python.md").read_text()
    result = hpc_mpi.run(hpc_mpi.make_job(atom="H", light={"photons": 1, "energy": "20 eV"}), quiet=True)
    names = [name for name in (*hpc_mpi.__all__, *dir(result)) if not name.startswith("_")]
    assert [name for name in names if f"`{name}" not in page] == []
    assert all(getattr(hpc_mpi, name) for name in hpc_mpi.__all__)

"""A sweep that is written and read a few points at a time is the same as one that is taken whole."""

import re
import shutil
import zlib
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import xor
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, command, helium, hydrogen, leave_in_journals, python, saved, solve, sweep

import hpc_mpi
from hpc_mpi.storage import index
from hpc_mpi.storage.checksum import share_of_checksum

NUMBER = r"-?\d+\.\d+(?:e[-+]\d+)?"
STORED = ROOT / "tests/storage"


def stored_job(name, factors):
    job = hpc_mpi.open_result(STORED / f"kinds/{name}.h5").job
    return replace(job, energies=tuple(job.energies[0] * each for each in factors))


# Helium's second shell opens within its sweep, and hydrogen has stretches of flags across the pieces.
JOBS = {
    "helium": (lambda: helium(["11 eV", "15 eV", "28 eV", "30 eV", "36 eV"]), ["--channels"], ["--table"]),
    "flags": (
        lambda: hydrogen(sweep(23, "5 eV", "17.1 eV"), basis={"accuracy": 1e-6}),
        ["--intensity", "1e14", "--table"],
        ["--photons", "1"],
        ["--wigner", "--intensity", "1e10", "--duration", "5"],
    ),
    "response": (
        lambda: hpc_mpi.make_job(atom="H", light={"scheme": "response", "energy": sweep(7, "10.5 eV", "13.1 eV")}),
        ["--intensity", "1e13"],
        ["--crossings"],
    ),
    "rivals": (
        lambda: hpc_mpi.make_job(atom="Ne", light={"photons": 1, "energy": sweep(5, "20 eV", "60 eV")}),
        ["--intensity", "1e12"],
    ),
    "pulse": (lambda: stored_job("pulse", [1, 1.01, 1.02]), ["--spectrum"]),
}


def said(path, options):
    lines = [("status",), ("export",), *(("export", *each) for each in options)]
    return [done.stdout + done.stderr for done in (command(first, path, *rest) for first, *rest in lines)]


def assert_same_texts(texts, wanted):
    """NumPy's last digit may depend on the length of an array."""
    assert [re.sub(NUMBER, "#", text) for text in texts] == [re.sub(NUMBER, "#", text) for text in wanted]
    own, others = (np.array(re.findall(NUMBER, "".join(each)), float) for each in (texts, wanted))
    np.testing.assert_allclose(own, others, 1e-9)


def assert_same_file(path, wanted):
    import h5py

    with h5py.File(path) as file, h5py.File(wanted) as other:
        names, own = [], []
        other.visit(names.append)
        file.visit(own.append)
        assert own == names
        for name in (name for name in names if isinstance(other[name], h5py.Dataset)):
            assert (file[name].shape, file[name].dtype) == (other[name].shape, other[name].dtype), name
            if file[name].dtype.kind == "f":
                np.testing.assert_allclose(file[name], other[name], 1e-9, err_msg=name)
            else:
                np.testing.assert_array_equal(file[name], other[name], err_msg=name)


@pytest.mark.parametrize("name", JOBS)
def test_files_and_reports_are_the_same_whatever_the_pieces(name, monkeypatch):
    make, *options = JOBS[name]
    leave_in_journals(job := make(), "whole.h5")
    shutil.copytree("whole.h5.parts", "pieces.h5.parts")
    solve(job, "whole.h5")
    wanted = said("whole.h5", options)
    monkeypatch.setattr(index, "MOST_ROWS", 4 if name == "flags" else 2)
    assert_same_texts(said("pieces.h5", options), wanted)
    solve(job, "pieces.h5")
    assert_same_file("pieces.h5", "whole.h5")
    assert_same_texts(said("pieces.h5", options), wanted)


def test_three_ranks_write_and_sum_up_what_one_does():
    code = "import sys, hpc_mpi.cli.main as m, hpc_mpi.storage.index as i; i.MOST_ROWS = 3; sys.exit(m.main())"
    leave_in_journals(job := JOBS["flags"][0](), "one.h5")
    shutil.copytree("one.h5.parts", "job.h5.parts")
    logs = command("run", saved(job), "-o", "one.h5"), python(code, "run", "job.toml", ranks=3)
    one, three = (
        [line[11:] for line in log.stderr[log.stderr.index("Points:") - 11 :].splitlines()[:-1]] for log in logs
    )
    assert (three, len(one) > 3) == (one, True)
    assert_same_file("job.h5", "one.h5")
    assert "damaged" not in command("status", "job.h5").stdout


@pytest.mark.parametrize("sample", ["formats/v1/job.h5", "formats/v2/job.h5", "kinds/response.h5"])
def test_older_formats_are_read_in_pieces(sample, monkeypatch):
    wanted = said(shutil.copy(STORED / sample, "old.h5"), [])
    monkeypatch.setattr(index, "MOST_ROWS", 1)
    assert said("old.h5", []) == wanted


def test_a_reader_follows_the_points_into_the_result(monkeypatch):
    from hpc_mpi.reading import ResultInPieces

    monkeypatch.setattr(index, "MOST_ROWS", 1)
    leave_in_journals(hydrogen(sweep(3)))
    wanted, pieces = hpc_mpi.open_result("job.h5").sigma, iter(ResultInPieces(Path("job.h5")))
    found = [*next(pieces).sigma]
    for count in (5, 9):  # which move them to a file, and then to other rows
        solve(hydrogen(sweep(count)), "job.h5")
        found += [*next(pieces).sigma]
    np.testing.assert_allclose(found, wanted, 1e-12)
    pieces = iter(ResultInPieces(Path("job.h5")))
    hpc_mpi.run(hydrogen("9 eV"), "job.h5", fresh=True, quiet=True)
    with pytest.raises(hpc_mpi.InputError, match="started over"):
        next(pieces)


def test_tables_that_depend_on_other_points_are_not_written(monkeypatch):
    from hpc_mpi.kinds.ionization.kind import Ionization

    def with_count(*arguments, groups=Ionization.groups):
        found = groups(*arguments)
        found["/"].attributes["count"] = len(arguments[-1])
        return found

    monkeypatch.setattr(Ionization, "groups", with_count)
    with pytest.raises(ValueError, match="differs between the pieces"):
        solve(hydrogen(sweep(3)), "job.h5")
    assert (Path("job.h5").exists(), len(hpc_mpi.open_result("job.h5").sigma)) == (False, 3)


def test_the_shares_of_a_checksum_add_up_to_zlibs():
    data, edges = np.random.default_rng(0).bytes(70_001), [0, 0, 1, 257, 4096, 69_000, 70_001]
    shares = (share_of_checksum(zlib.crc32(data[start:stop]), len(data) - stop) for start, stop in pairwise(edges))
    assert reduce(xor, shares) == zlib.crc32(data)

"""A Result owns its data, hands out copies, and prints as something worth reading."""

import copy
import pickle
import shutil
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from support import ROOT, hydrogen, python, solve, sweep

import hpc_mpi
from hpc_mpi.job.display import Card
from hpc_mpi.kinds.ionization.analysis import radial

FORMAT_1 = ROOT / "tests/storage/formats/v1"


def radial_panel(result, energy=None):
    pyplot.close(figure := result.plot(energy=energy))
    [axes] = [each for each in figure.axes if "Radial" in each.get_title()]
    return axes.get_title(), axes.lines[0].get_ydata().tolist()


def test_it_outlives_its_folder_and_its_process(monkeypatch):
    Path("run").mkdir()
    solve(hydrogen(["7 eV", "9 eV", "15 eV"]), "run/h.h5")
    with monkeypatch.context() as patch:
        patch.chdir("run")
        result = hpc_mpi.open_result("h.h5")
    shutil.rmtree("run")
    title, values = radial_panel(result, "7 eV")
    assert ("at 7 eV" in title, radial_panel(copy.deepcopy(result), "7 eV")) == (True, (title, values))

    Path("result.pickle").write_bytes(pickle.dumps(result))
    code = """import pickle, sys
result = pickle.load(open("result.pickle", "rb"))
figure = result.process(1).plot("lower.png")
print(result.sigma.tolist(), "matplotlib.pyplot" in sys.modules, figure.axes[-1].get_title()[-8:])"""
    assert python(code).stdout == f"{result.sigma.tolist()} False at 15 eV\n"


def test_a_format_1_result_with_a_checkpoint_outlives_its_files():
    shutil.copytree(FORMAT_1, "old")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hpc_mpi.ResultWarning)
        result = hpc_mpi.open_result("old/job.h5")
    shutil.rmtree("old")
    twin = pickle.loads(pickle.dumps(result))
    for energy in ("15 eV", "20 eV"):  # from the file, and from the checkpoint
        title, values = radial_panel(twin, energy)
        assert (title.endswith(f"at {energy}") or f"at {energy} (flagged" in title) and 0 < np.ptp(values) < np.inf


def test_a_huge_sweep_keeps_a_bounded_share_of_its_functions(monkeypatch):
    whole = solve(hydrogen(sweep(9)), "h.h5")
    monkeypatch.setattr(radial, "MOST_BYTES", 3 * 2 * 60 * 16)  # three energies of two processes
    thinned = hpc_mpi.open_result("h.h5")
    assert thinned._radial["photons_2"].coefficients.shape == (3, 60)
    assert radial_panel(thinned, "9.25 eV") == radial_panel(whole, "9.5 eV")


def test_a_file_that_is_replaced_during_the_reading_is_read_again(monkeypatch):
    solve(hydrogen(["9 eV"]), "h.h5")
    solve(hydrogen(["7 eV", "9 eV"]), "longer.h5")
    read = radial.strongest_functions

    def after_the_run_has_ended(tabulated):
        if Path("longer.h5").exists():
            Path("longer.h5").replace("h.h5")
        return read(tabulated)

    monkeypatch.setattr(radial, "strongest_functions", after_the_run_has_ended)
    assert len(hpc_mpi.open_result("h.h5").sigma) == 2


def arrays_in(value):
    if isinstance(value, np.ndarray):
        return [value]
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, tuple | list) else ()
    return [array for part in parts for array in arrays_in(part)]


@pytest.mark.parametrize("scheme", ["direct", "rabbitt", "omega-2omega"])
@pytest.mark.filterwarnings("ignore::hpc_mpi.ResultWarning")
def test_no_two_arrays_that_it_hands_out_share_memory(scheme):
    second = {"photons": 1, "second": {"energy": "5 eV"}} if scheme == "rabbitt" else {}
    result = solve(hydrogen(["24 eV", "25 eV"], {"scheme": scheme} | second))

    def everything():
        found = [getattr(result, name) for name in dir(result) if not name.startswith("_")]
        found += [result.angular_distribution([0, 1]), [each.values for each in result.to_xarray().data_vars.values()]]
        if scheme == "direct":
            return [*found, result.rate(1e9), result.pulse_yield(1e9, 30)]
        if scheme == "rabbitt":
            return [*found, result.sideband(), result.sideband([0, 1])]
        return [*found, result.two_colour_beta([0, 1], 1e9, 1e6), result.two_colour_distribution(0, 1e9, 1e6, [0, 1])]

    arrays = arrays_in([everything(), everything()])
    assert len(arrays) > 80 and all(array.flags.writeable for array in arrays)
    assert not any(np.shares_memory(one, other) for place, one in enumerate(arrays) for other in arrays[:place])


def test_a_script_may_scale_and_assign_what_it_gets():
    result = solve(hydrogen(sweep(2)))
    sigma, rate = result.sigma_au.tolist(), result.rate(1e10).value.tolist()
    curve = result.sigma_au
    curve /= curve.max()
    assert (curve.max(), result.sigma_au.tolist()) == (1, sigma)
    result.sigma_au /= max(sigma)
    assert (result.sigma_au.max(), result.rate(1e10).value.tolist()) == (1, rate)


def test_printing():
    energies = ["6 eV", "7 eV", "7.0000001 eV", *(f"{8 + tenth / 10} eV" for tenth in range(12)), "0.375 au"]
    result = solve(hydrogen(energies))
    text, html = repr(result), result._repr_html_()
    rows = [line.split() for line in text.splitlines()[-13:]]
    assert [row[0] for row in rows[:3]] + [rows[6][0], rows[-1][-1]] == ["6", "7", "7.0000001", "…", "resonant"]
    assert float(rows[1][1]) == pytest.approx(result.sigma[1], rel=1e-4, abs=0)
    for words in ("H 1s: 2 photons", "σ (cm^4 s)", "Not to be trusted: 1 resonant"):
        assert words in text and words in html
    assert (str(result), html.count("<tr>")) == (text, 14)
    for words in ("H 1s: 2 photons", "16 energies from 6 to", "r0 = 40", "method = improved"):
        assert words in repr(result.job) and words in result.job._repr_html_()


def test_text_is_escaped_for_a_notebook():
    job = hydrogen()
    assert "<i>" not in replace(job, solver=replace(job.solver, method="<i>"))._repr_html_()
    assert Card("a<b", ["a<b"], [["a<b"], ["a<b"]]).html().count("a&lt;b") == 4

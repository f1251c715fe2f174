from pathlib import Path

import numpy as np
import pytest
from scipy.special import expit
from support import solve

import hpc_mpi
from hpc_mpi.systems.atom_table import read_atom

ARGON, LIGHT = read_atom({"name": "Ar"}), {"photons": 2, "energy": "20 eV"}
RADII = np.geomspace(1e-3, 60, 500)


def text(r=RADII, scale=1.0, line="{:.12e},{:.12e}", atom=ARGON):
    return "".join(line.format(*row) + "\n" for row in zip(r, scale * atom.potential(r, 0), strict=True))


def tabulated(content, name="Ar", encoding="utf-8", **more):
    Path("v.csv").write_bytes(content.encode(encoding))
    return {"name": name, "potential": "v.csv", **more}


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ("r (bohr)\tV\n" + text().replace(",", "\t"), "utf-16"),
        ("# Grüße\n\nr, V\n0, -inf\n" + text().replace(",", " , ").replace("\n", " ! note\r\n"), "cp1252"),
        (text().replace(",", ";").replace(".", ","), "utf-8-sig"),
        (text().replace(",", "\t").replace(".", ",").replace("\n", "\r"), "utf-16-be"),
        ("500\n" + text().replace(",", "   ").replace("e", "D").replace("-", "\u2212"), "utf-8"),
        (text(line='"{:.12e}","{:.12e}"'), "utf-8"),
        (",r,V\n" + "".join(f"{row},{line}\n" for row, line in enumerate(text().split())), "utf-8"),
        (text(RADII[::-1]).replace("\n", ",\n"), "utf-8"),
        ("0,1\n" + text(RADII[::-1]), "utf-8"),
        ("Argon\n18 17 500\nr,V\n" + text() + "End of table, 500 rows\n", "utf-8"),
        ("V,r\n" + text(line="{1:.12e},{0:.12e}"), "utf-8"),
        ("r,V,source\n" + text(line='{:.12e},{:.12e},"fit, second try"'), "utf-8"),
    ],
    ids=range(12),
)
def test_tables_as_people_save_them(content, encoding):
    assert read_atom(tabulated(content, encoding=encoding)) == read_atom(tabulated(text()))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        (text(scale=27.2114), "r in bohr and V in eV"),
        (text(scale=2), "rydberg.*right ion"),
        (text(scale=-1), "attractive V is negative"),
        (text(scale=RADII), "seems to be rV"),
        (text(RADII[RADII < 8]), "no Coulomb tail"),
        (text(np.roll(RADII, 5)[::-1][::-1]), "unordered"),
        (text(np.repeat(RADII, 2)), "unordered.*line 2"),
        (text(RADII[::30]), "too coarse"),
        (text(np.linspace(0.2, 60, 300)), "too coarse|fine enough"),
        (text(atom=read_atom({"name": "Ne"})), "nuclear charge of 10, not the 18"),
        (text(atom=read_atom({"name": "K"})), "nuclear charge of 19, not the 18"),
        (text() + "70,nan\n", "line 501 has no finite"),
        (text() + "70\n", "line 501"),
        (text(line="{},{},1"), "3 numbers"),
        (text(RADII[:250]) + "l = 1\n" + text(RADII[250:]), "line 251.*one table"),
        (text(RADII[:2]) + "0.00104,?\n" + text(RADII[3:]), "line 3"),
        (text(line="{:.2e},{:.2e}"), "too few digits"),
        (text(line="{:.3g},{:.3g}"), "too few digits"),
        (text(line="{:.3f},{:.3f}"), "too few digits"),
        (text(line="{:.10e},{:.2e}"), "too few digits"),
        (text(np.arange(0.01, 40, 0.01), line="{:.3g},{:.3g}"), "too few digits"),
        (text(np.geomspace(1e-3, 104.49, 300), line="{:.3g},{:.3g}"), "too few digits"),
        (text(line="{:.2e},{:.2e}", scale=27.2114), "V in eV"),
        (text(line="{:.2e},{:.2e}", atom=read_atom({"name": "Ne"})), "not the 18"),
    ],
    ids=range(25),
)
def test_bad_tables(content, message):
    with pytest.raises(hpc_mpi.InputError, match=message):
        read_atom(tabulated(content))


@pytest.mark.parametrize(
    ("content", "largest_bar"),
    [
        (text(), 1e-6),
        (text(np.arange(0.01, 300, 0.01), line="{:.2f} {:.6f}"), 1e-4),
        (text(line="{:.8f} {:.8f}"), 1e-4),
        (text(RADII[::8]), 0.03),
        (text(RADII[RADII < 16]), 0.01),
    ],
    ids=["fine", "even and rounded", "rounded radii", "coarse", "short"],
)
def test_the_bar_covers_what_a_table_leaves_open(content, largest_bar):
    result, exact = solve(atom=tabulated(content), light=LIGHT), solve(atom="Ar", light=LIGHT)
    assert abs(result.sigma - exact.sigma) < 3 * result.sigma_error < 3 * largest_bar * exact.sigma
    assert (abs(result.amplitude - exact.amplitude) < 3 * result.amplitude_error).all()


@pytest.mark.parametrize(
    ("edge", "energy", "sigma"), [(0.1, 15, 0.1011889), (1e-9, 19, 0.0622772), (1e-9, 20, 0.0677399)]
)
def test_the_knots_follow_a_cage(edge, energy, sigma):
    """Hydrogen in a well like that of C60. σ is from an integration of the radial equation."""
    r = np.arange(0.005, 30, 0.01)
    np.savetxt("v.csv", np.column_stack([r, -1 / r - 0.302 * expit((r - 5.8) / edge) * expit((7.7 - r) / edge)]))
    result = solve(atom={"name": "H", "potential": "v.csv"}, light={"photons": 1, "energy": f"{energy} eV"})
    assert abs(result.sigma_au / sigma - 1) < 3 * result.sigma_error / result.sigma + 1e-6 < 0.05


def test_a_coarse_table_is_called_so():
    job = hpc_mpi.make_job(atom=tabulated(text(RADII[::8])), light=LIGHT)
    assert any("is coarse" in note for note in job.run.cautions(job))


def test_a_coulomb_table_is_hydrogen():
    atom = tabulated(text(atom=read_atom({"name": "H"})), "H", state="2p")
    result, exact = (solve(atom=each, light=LIGHT) for each in (atom, {"name": "H", "state": "2p"}))
    assert result.amplitude == pytest.approx(exact.amplitude, rel=1e-6)


def test_the_table_is_found_beside_the_job_and_kept_in_the_result():
    Path("elsewhere").mkdir()
    Path("elsewhere/job.toml").write_text(hpc_mpi.make_job(atom=tabulated(text()), light=LIGHT).text)
    Path("v.csv").rename("elsewhere/v.csv")
    first = hpc_mpi.run(hpc_mpi.load_job("elsewhere/job.toml"), "own.h5", quiet=True)
    Path("elsewhere/v.csv").unlink()
    assert solve(hpc_mpi.open_result("own.h5").job).sigma == first.sigma
    with pytest.raises(hpc_mpi.InputError, match=r"atom\.potential is a table of 500 rows"):
        solve(output="own.h5", atom=tabulated(text(RADII[::2])), light=LIGHT)

"""Names of ions and of their states."""

import pytest

import hpc_mpi
from hpc_mpi.atoms.configurations import configuration
from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.atom_names import read_name
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.systems.atom_table import read_atom
from hpc_mpi.systems.model_potential.keys import read_model
from hpc_mpi.systems.one_electron.atom import HydrogenLike
from hpc_mpi.systems.two_electron.atom import HeliumLike


@pytest.mark.parametrize(
    ("names", "atom"),
    [
        (["H", "Hydrogen"], HydrogenLike(1, 1)),
        (["H-", "H⁻", "h−"], HeliumLike(1, 2)),
        (["He", " HE ", "helium"], HeliumLike(2, 2)),
        (["Li2+", "Li++", "Li^2+", "Li²⁺", "li 2+", "Li+2"], HydrogenLike(3, 1)),
        (["Ne8+"], HeliumLike(10, 2)),
        (["U91+"], HydrogenLike(92, 1)),
    ],
)
def test_names(names, atom):
    assert {read_atom({"name": name}) for name in names} == {atom}


@pytest.mark.parametrize(
    ("name", "states", "atom"),
    [
        ("He+", ["3d", "3D"], HydrogenLike(2, 1, 3, 2)),
        ("He", ["1s2 1S", "1s2", "1s^2", "1s² ¹S", "1s²¹S₀", "1S2 1s", "ground"], HeliumLike(2, 2)),
        ("He", ["1s2s 3S", "1s 2s ³S", "2s1s 3S1"], HeliumLike(2, 2, 2, 0, 1)),
        ("He", ["1s 2p 1P", "1s2p 1Po", "1s2p ¹P°", "1s2p ^1P^o"], HeliumLike(2, 2, 2, 1, 0)),
        ("He", ["1s21s 1S"], HeliumLike(2, 2, 21, 0, 0)),
    ],
)
def test_states(name, states, atom):
    assert {read_atom({"name": name, "state": state}) for state in states} == {atom}


@pytest.mark.parametrize(
    ("typed", "ours"),
    {
        "H I": "H",
        "He I": "He",
        "He II": "He+",
        "helium ii": "He+",
        "He Ⅱ": "He+",
        "Li III": "Li2+",
        "LiII": "Li+",
        "C VI": "C5+",
        "SiXIV": "Si13+",
        "ClXVII": "Cl16+",
        "Fe XXVI": "Fe25+",
        "U XCII": "U91+",
    }.items(),
)
def test_numerals_are_one_above_the_charge(typed, ours):
    assert read_atom({"name": typed}).name == ours


@pytest.mark.parametrize(
    ("names", "ours", "mass"),
    [
        (["He-3", "3He", "He3", "³He", "^3He", "helium-3", "He 3", "3He I", "He–3"], "He", 3.01602932),
        (["3He+", "He-3+", "³He⁺", "He-3 II", "3He II"], "He+", 3.01602932),
        (["D", "deuterium", "2H", "H-2", "D I", "hydrogen-2"], "H", 2.01410178),
        (["T", "tritium", "3H", "H-3"], "H", 3.01604928),
        (["D-", "2H-"], "H-", 2.01410178),
        (["6Li+", "Li-6+", "6Li II"], "Li+", 6.01512289),
        (["6Li2+", "Li-6 2+", "Li6 2+", "Li-6++"], "Li2+", 6.01512289),
        (["13C4+"], "C4+", 13),
        (["C4+"], "C4+", None),
        (["H-1"], "H-", None),
        (["Rb87", "87Rb", "Rb-85", "rubidium 87", "Rb"], "Rb", None),
        (["Li-6", "Li7"], "Li", None),
    ],
)
def test_isotopes(names, ours, mass):
    """The masses are those of the Atomic Mass Evaluation 2020."""
    assert {(atom.name, atom.mass) for atom in (read_atom({"name": name}) for name in names)} == {(ours, mass)}


@pytest.mark.parametrize(("name", "note"), [("Rb87", "isotope does not matter"), ("H-1", "anion"), ("Rb", "model of")])
def test_a_name_that_says_more_than_the_job_holds_gets_a_note(name, note):
    job = hpc_mpi.make_job(atom=name, light={"photons": 1, "energy": "5 eV"})
    assert note in job.run.cautions(job)[0]


@pytest.mark.parametrize(
    ("name", "state", "outer"),
    [
        ("Ca+", "4s", "3p6 4s1"),
        ("Sc2+", "3d", "3p6 3d1"),
        ("V+", "3d", "3p6 3d4"),
        ("Fe+", "4s", "3d6 4s1"),
        ("Co+", "3d", "3p6 3d8"),
        ("Ni+", "3d", "3p6 3d9"),
        ("Cu+", "3d", "3p6 3d10"),
        ("Zn2+", "3d", "3p6 3d10"),
        ("Y+", "5s", "4p6 5s2"),
        ("Pd", "4d", "4p6 4d10"),
        ("La", "6s", "5d1 6s2"),
        ("La+", "5d", "5p6 5d2"),
        ("Ce3+", "4f", "4f1 5s2 5p6"),
        ("Gd", "6s", "4f7 5s2 5p6 5d1 6s2"),
        ("Yb2+", "4f", "4f14 5s2 5p6"),
        ("W27+", "4f", "4d10 4f1"),
        ("Th3+", "5f", "5f1 6s2 6p6"),
    ],
)
def test_ions_have_the_ground_configurations_of_nist(name, state, outer):
    atom = read_model(Section("atom", {"potential": "v.csv"}), *read_name(Section("atom", {"name": name}), ""))
    assert " ".join(f"{n}{'spdf'[l]}{count}" for (n, l), count in atom.ground_shells.items()).endswith(outer)
    assert atom.state == state


def test_every_ion_has_all_its_electrons():
    assert all(sum(configuration(z, n).values()) == n for z in range(1, 119) for n in range(max(1, z - 25), z + 1))


@pytest.mark.parametrize(
    ("state", "m", "stored"), [("2p", -1, -1), ("2p", 0, 0), ("2p", "Average", None), ("2s", 0, None)]
)
def test_projection(state, m, stored):
    assert read_atom({"name": "H", "state": state, "m": m}).m == stored


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ({"name": "argon"}, ("Ar", "3p", "tong-lin", 6)),
        ({"name": "Ne II"}, ("Ne+", "2p", "tong-lin", 5)),
        ({"name": "Kr", "state": "3d"}, ("Kr", "3d", "green-sellin-zachor", 10)),
        ({"name": "Xe", "state": "6s"}, ("Xe", "6s", "tong-lin", 1)),
        ({"name": "Ar", "state": "3s", "m": 0}, ("Ar", "3s", "tong-lin", 1)),
        ({"name": "Cs I"}, ("Cs", "6s", "marinescu", 1)),
        ({"name": "K", "model": "Schweizer"}, ("K", "4s", "schweizer", 1)),
        ({"name": "He", "model": "tong-lin"}, ("He", "1s", "tong-lin", 2)),
    ],
)
def test_model_atoms(table, expected):
    atom = read_atom(table)
    assert (atom.name, atom.state, atom.model, atom.occupancy) == expected


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"name": "B"}, r"5 electrons.*models of Ne, Ar.*B3\+ or B4\+.*atom.potential"),
        ({"name": "Be"}, "4 electrons.*rpae"),
        ({"name": "Kr+"}, "no model"),
        ({"name": "Ar", "model": "marinescu"}, "Ar has tong-lin or green-sellin-zachor"),
        ({"name": "Ar", "model": "tonglin"}, 'did you mean "tong-lin"'),
        ({"name": "H", "model": "tong-lin"}, "needs no model"),
        ({"name": "Ar", "mass": "natural"}, "fitted to measured levels"),
        ({"name": "Ar", "state": "3p6"}, 'one active electron.*"3p"'),
        ({"name": "Ar", "model": "tong-lin", "potential": "v.csv"}, "keep one"),
        ({"name": "Ar", "potential": "tong-lin"}, 'write model = "tong-lin"'),
        ({"name": "F-", "potential": "v.csv"}, "Coulomb tail"),
        ({"name": "He2+"}, "no electrons"),
        ({"name": "Li6+"}, r'no electrons.*for the isotope write "6Li\+"'),
        ({"name": "H2"}, "molecule"),
        ({"name": "H2+"}, "molecule"),
        ({"name": "D2"}, "molecule"),
        ({"name": "He2"}, "no isotope of mass 2.*its sign"),
        ({"name": "Rb37"}, 'no isotope of mass 37.*"Rb-85"'),
        ({"name": "He-3", "mass": "natural"}, "isotope of mass 3"),
        ({"name": "D", "mass": "infinite"}, "isotope of mass 2"),
        ({"name": "H II"}, "no electrons"),
        ({"name": "N I"}, "7 electrons"),
        ({"name": "Ni"}, "28 electrons"),
        ({"name": "He IIII"}, "unknown atom"),
        ({"name": "Xx"}, "unknown atom"),
        ({"name": "heluim"}, 'did you mean "helium"'),
        ({"name": "H", "state": "2d"}, "l must be below n"),
        ({"name": "H", "state": "31s"}, "limited to 30"),
        ({"name": "H", "state": "20w"}, "limited to 16"),
        ({"name": "H", "state": "1s2"}, "one electron"),
        ({"name": "H", "state": "2p", "m": 2}, "atom.m = 2.*from -1 to 1"),
        ({"name": "He", "state": "2s"}, "two electrons"),
        ({"name": "He", "state": "1s21s"}, "ambiguous"),
        ({"name": "He", "state": "1s2s"}, 'ambiguous: write "1s2s 1S" or "1s2s 3S"'),
        ({"name": "He", "state": "1s2 3S"}, 'no such term: write "1s2 1S"'),
        ({"name": "He", "state": "1s2p 1S"}, "no such term"),
        ({"name": "He", "state": "1s2p 1Pe"}, "no such term"),
        ({"name": "He", "state": "1s2p 3P2"}, "fine structure"),
        ({"name": "He", "state": "2s2p 1P"}, "doubly excited"),
        ({"name": "H-", "state": "1s2s 3S"}, "no singly excited"),
    ],
)
def test_bad_atoms(table, message):
    with pytest.raises(InputError, match=message):
        read_atom(table)

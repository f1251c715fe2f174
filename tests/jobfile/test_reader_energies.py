"""Units, ranges and durations."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hpc_mpi.errors import InputError
from hpc_mpi.job.job import Adaptive
from hpc_mpi.jobfile.energies import read_energies
from hpc_mpi.jobfile.quantities import parse_duration, parse_energy

EV, NM = 27.211386245988, 45.563352529
RANGE = {"start": "1 au", "stop": "2 au"}


def energies(typed):
    return read_energies(typed)[0]


@pytest.mark.parametrize(
    ("spellings", "hartree"),
    [
        (["15 eV", "15eV", " 15\u00a0EV", "1.5e1ev", "15000 meV", "0.015 keV"], 15 / EV),
        (["0.55 au", ".55 a.u.", "0.55 Hartree", "0.55Ha", "0.55Eh", "1.1 Ry"], 0.55),
        (["80 nm", "0.08 um", "0.08 \u00b5m", "0.08 \u03bcm", "800 \u00c5", "800\u212b", "800 A"], NM / 80),
        (["125000 cm-1", "125000 cm^-1", "125000 1/cm", "1.25e5 cm⁻¹", "800 Angstrom"], NM / 80),
    ],
)
def test_units(spellings, hartree):
    for text in spellings:
        assert parse_energy(text, "energy") == pytest.approx(hartree, rel=1e-10), text


def test_lists_are_sorted_and_merged():
    assert energies(["3 au", "2 Ry", "27.211386245988 eV", RANGE | {"count": 3}]) == (1, 1.5, 2, 3)


def test_ranges_are_even_in_the_unit_typed():
    wavelengths = energies({"start": "40 nm", "stop": "80 nm", "count": 3})
    assert wavelengths == energies(["40 nm", "60 nm", "80 nm"])
    assert energies({"start": "2 Ry", "stop": "2 au", "count": 3}) == (1, 1.5, 2)
    assert energies({"start": "2 Ry", "stop": "1 au", "count": 1}) == (1,)


def test_steps():
    tenths = {"start": "0.1 au", "stop": "0.7 au"}
    assert energies(tenths | {"step": "0.1 au"}) == energies(tenths | {"count": 7})
    assert energies(RANGE | {"step": "0.75 Ry"}) == (1, 1.375, 1.75)
    assert energies({"start": "2 au", "stop": "1 au", "step": "-0.375 au"}) == (1, 1.375, 1.75)


def test_adaptive():
    initial, adaptive = read_energies(RANGE | {"tolerance": 0.01})
    assert (initial, adaptive) == (tuple(1 + i / 32 for i in range(33)), Adaptive(0.01, 2000))


ENDS = st.builds("{} {}".format, st.floats(1, 500), st.sampled_from(["eV", "nm", "Ry"]))


@settings(derandomize=True, max_examples=30, deadline=None, database=None)
@given(ENDS, ENDS, st.sampled_from([{"count": 17}, {"step": "7 eV"}, {"step": "3 nm"}]))
def test_the_order_of_the_ends_changes_no_bit(a, b, spacing):
    assert energies({"start": a, "stop": b} | spacing) == energies({"start": b, "stop": a} | spacing)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (15, 'light.energy = 15: the unit is missing: write "15 eV"'),
        (["15 eV", "16"], r"light.energy\[1\].*unit is missing"),
        ("15,5 eV", "decimal point"),
        ("15 MeV", "ambiguous"),
        ("15 hartre", 'did you mean "15 hartree"'),
        ("15 eV, 16 eV", "a list such as"),
        ("10² eV", "one plain number"),
        ("0 nm", "positive"),
        ("1e9 eV", "limited to"),
        ("nan eV", "one number with its unit"),
        (True, "one number with its unit"),
        ([], "at least one"),
        (RANGE, "count is missing"),
        (RANGE | {"cuont": 3}, "did you mean count"),
        (RANGE | {"count": 1}, "cannot span"),
        (RANGE | {"count": 10**12}, "1,000,000"),
        (RANGE | {"step": "1e-320 au"}, "1,000,000"),
        ([RANGE | {"count": 600_000}] * 1000, "1,000,000"),
        (RANGE | {"step": "0 eV"}, "not zero"),
        (RANGE | {"step": "1 eV", "count": 3}, "not both"),
        (RANGE | {"count": 3, "max_count": 9}, "add tolerance"),
        (RANGE | {"tolerance": 0.01, "count": 8}, "from 9"),
        (RANGE | {"tolerance": 0.01, "max_count": 20}, "from 33"),
        (RANGE | {"tolerance": 0.01, "stop": "1 au"}, "different ends"),
        ([RANGE | {"tolerance": 0.01}], "stand alone"),
    ],
)
def test_bad_energies(typed, message):
    with pytest.raises(InputError, match=message):
        read_energies(typed)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90s", 90), ("30 min", 1800), ("1.5H", 5400), ("1h30m", 5400), ("36:00:05", 129605), ("2-01:02:03", 176523)],
)
def test_durations(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize("text", ["30", "10:30", "0s", "-5m", "", "soon", "00:75:00"])
def test_bad_durations(text):
    with pytest.raises(InputError, match="HH:MM:SS"):
        parse_duration(text)

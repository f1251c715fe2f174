"""What all atoms share of [atom]: an ion's name, its mass, and orbitals in spectroscopic notation."""

import re
import unicodedata
from typing import Any

from hpc_mpi.atoms.elements import SYMBOLS, ion_name, isotope_mass, natural_mass
from hpc_mpi.jobfile.isotope_names import may_be_molecule, split_isotope
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.values import closest, is_word, parse_number, tidy
from hpc_mpi.physics.symmetry import ORBITAL_LETTERS

MAX_INITIAL_N = 30

_FULL_NAMES = {"hydrogen": 1, "helium": 2, "neon": 10, "argon": 18, "krypton": 36, "xenon": 54}
_FULL_NAMES |= {"lithium": 3, "sodium": 11, "potassium": 19, "rubidium": 37, "caesium": 55, "cesium": 55}
_CHARGES = {symbol.lower(): z for z, symbol in enumerate(SYMBOLS, 1)} | _FULL_NAMES
_TENS = ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc", "c", "cx")
_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_NUMERALS = {_TENS[number // 10] + _ONES[number % 10]: number for number in range(1, 120)}
_NAME = re.compile(r"([a-z]+)\^?(?:(\++|-+)|([0-9]{1,3})([+-])|([+-])([0-9]{1,3}))?")
ORBITAL = r"([0-9]{1,3})([a-z])"
_SUPERSCRIPTS = str.maketrans({"¹": "^1", "²": "^2", "³": "^3"})


def folded(text: str) -> str:
    return tidy(unicodedata.normalize("NFKC", text)).lower()


def folded_state(typed: Any) -> str:
    return folded(str(typed).translate(_SUPERSCRIPTS))


def folded_term(typed: Any) -> str:
    return re.sub("[ ^]", "", folded(str(typed)))


def read_name(table: Section, known: str) -> tuple[int, int]:
    """The nuclear charge and the electrons. `known` tells a user who names no element which heavier atoms there are."""
    typed = table.require("name", '"He"')
    whole = folded(typed) if isinstance(typed, str) else ""
    if may_be_molecule(whole):
        raise table.refusal("name", 'this may be a molecule, and only atoms are solved. For isotopes write "D" or "T"')
    name, number = split_isotope(whole)
    charge, electrons = _ion_by_numeral(name) or _ion_by_sign(table, name, known)
    symbol, net = SYMBOLS[charge - 1], charge - electrons
    if number is not None and isotope_mass(charge, number) is None:
        cure = 'end a charge with its sign, as in "Li2+"'
        commonest = f'"{symbol}-{natural_mass(charge):.0f}"'
        raise table.refusal(
            "name", f"{symbol} has no isotope of mass {number}: write one such as {commonest}, or {cure}"
        )
    if electrons < 1:
        options = f"{ion_name(charge, 2)} or {ion_name(charge, 1)}"
        isotope = f' A number before the sign is a charge: for the isotope write "{net}{symbol}+".'
        is_isotope = number is None and net > charge and isotope_mass(charge, net) is not None
        raise table.refusal("name", f"this has no electrons: did you mean {options}?" + isotope * is_isotope)
    return charge, electrons


def named_mass_number(typed: Any) -> int | None:
    return split_isotope(folded(str(typed)))[1]


def _ion_by_numeral(name: str) -> tuple[int, int] | None:
    """The nuclear charge and the electrons. He I is the atom, and He II its ion."""
    readings = [
        (charge, charge + 1 - _NUMERALS[numeral])
        for symbol, charge in _CHARGES.items()
        if name.startswith(symbol) and (numeral := name.removeprefix(symbol).strip(" _")) in _NUMERALS
    ]
    # With no space there may be two: ClXVII is not C LXVII, and Ni is not N I.
    return None if name in _CHARGES else min(readings, key=lambda ion: abs(ion[1] - 1), default=None)


def _ion_by_sign(table: Section, name: str, known: str) -> tuple[int, int]:
    match = _NAME.fullmatch(name.replace(" ", ""))
    if not match or match[1] not in _CHARGES:
        guess = match and closest(match[1], _FULL_NAMES)
        opening = f'did you mean "{guess}"? Write' if guess else "write"
        examples = f"H, He+, Li2+ or He, H-, Li+, or its numeral, as in He II. {known}"
        raise table.refusal("name", f"unknown atom: {opening} a symbol and its charge, such as {examples}")
    signs = match[2] or match[4] or match[5] or ""
    net = int(match[3] or match[6] or len(signs)) * (-1 if "-" in signs else 1)
    return _CHARGES[match[1]], _CHARGES[match[1]] - net


def read_mass(table: Section, charge: int, of_isotope: bool) -> float | None:
    """With `of_isotope`, a mass number in the name gives the mass, and the key may only refine it."""
    if not of_isotope or (number := named_mass_number(table["name"])) is None:
        return _typed_mass(table, charge)
    mass = _typed_mass(table, charge) if "mass" in table else isotope_mass(charge, number)
    if mass is None or round(mass) != number:
        raise table.refusal("mass", f'atom.name = "{table["name"]}" is the isotope of mass {number}: remove this key')
    return mass


def _typed_mass(table: Section, charge: int) -> float | None:
    typed, natural = table.get("mass", "infinite"), natural_mass(charge)
    if is_word(typed, "infinite") or is_word(str(typed), "inf"):
        return None
    if is_word(typed, "natural"):
        return natural
    expected = f'"infinite", "natural", or the mass of the neutral atom in daltons, such as {natural:.5g}'
    number = re.sub(r"(?i) ?(u|amu|da|daltons?)$", "", tidy(typed)) if isinstance(typed, str) else typed
    mass = parse_number(number, "atom.mass", expected)
    if not (0.1 if charge == 1 else charge) <= mass <= 4 * natural + 4:  # muonium is hydrogen's lightest isotope
        raise table.refusal("mass", f"{SYMBOLS[charge - 1]} has no such isotope: write {expected}")
    return mass


def read_orbital(table: Section, digits: str, letter: str) -> tuple[int, int]:
    n, l = int(digits), ORBITAL_LETTERS.find(letter)
    if l < 0:
        letters = " ".join(ORBITAL_LETTERS)
        raise table.refusal("state", f"l is limited to {len(ORBITAL_LETTERS) - 1}: use one of {letters}")
    if l >= n:
        raise table.refusal("state", f"l must be below n: the lowest {letter} orbital is {l + 1}{letter}")
    if n > MAX_INITIAL_N:
        raise table.refusal("state", f"n is limited to {MAX_INITIAL_N}: choose a lower state")
    return n, l

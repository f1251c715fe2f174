"""The [atom] table: an ion's name and its state in spectroscopic notation."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import Any

from hpc_mpi.errors import InputError
from hpc_mpi.jobfile.model_keys import read_model, wants_model, with_table
from hpc_mpi.jobfile.sections import Section
from hpc_mpi.jobfile.toml_writer import plain
from hpc_mpi.jobfile.values import closest, is_word, parse_integer, parse_number, refusal, tidy
from hpc_mpi.physics.atom import ORBITAL_LETTERS, Atom, Symmetry, make_atom
from hpc_mpi.physics.elements import SYMBOLS, natural_mass
from hpc_mpi.physics.model_atom import ModelAtom
from hpc_mpi.physics.potentials import MODEL_ATOMS

MAX_INITIAL_N = 30

_FULL_NAMES = {"hydrogen": 1, "helium": 2, "neon": 10, "argon": 18, "krypton": 36, "xenon": 54}
_FULL_NAMES |= {"lithium": 3, "sodium": 11, "potassium": 19, "rubidium": 37, "caesium": 55, "cesium": 55}
_CHARGES = {symbol.lower(): z for z, symbol in enumerate(SYMBOLS, 1)} | _FULL_NAMES
_TENS = ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc", "c", "cx")
_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_NUMERALS = {_TENS[number // 10] + _ONES[number % 10]: number for number in range(1, 120)}
_NAME = re.compile(r"([a-z]+)\^?(?:(\++|-+)|([0-9]{1,3})([+-])|([+-])([0-9]{1,3}))?")
_ORBITAL = r"([0-9]{1,3})([a-z])"
# The term is set off by a space or a superscript, since "1s21s" could be 1s² ¹S or 1s 21s.
_TWO_ELECTRONS = re.compile(rf"{_ORBITAL}(?:\^?2| ?{_ORBITAL})(?:[ ^]+([0-9]?)([a-z])\^?([oe°]?)_?([0-9]*))?")
_SUPERSCRIPTS = str.maketrans({"¹": "^1", "²": "^2", "³": "^3"})


def read_atom(table: dict[str, Any], folder: Path = Path()) -> Atom:
    entries = Section("atom", plain(table))
    atom = _read_name(entries)
    atom = replace(atom, mass=_read_mass(entries, atom.charge))
    if atom.mass and isinstance(atom, ModelAtom):
        raise entries.refusal(
            "mass", "a model is fitted to measured levels, which have the nucleus's motion: remove it"
        )
    if not is_word(entries.get("state", "ground"), "ground"):
        state = _folded(str(entries["state"]).translate(_SUPERSCRIPTS))
        atom = (_one_electron_state if atom.electrons == 1 else _two_electron_state)(entries, atom, state)
    if isinstance(atom, ModelAtom):
        atom = with_table(entries, atom, folder)
    if is_word(entries.get("m", "average"), "average"):
        return atom
    m = parse_integer(entries["m"], "atom.m", -atom.l, atom.l, f' for the state {atom.state}, or "average"')
    return replace(atom, m=m if atom.l or atom.occupancy > 1 else None)


def read_final_state(table: Section, atom: Atom) -> Atom:
    """Another state of the same atom. It keeps a given m if it can."""
    state, named = (
        _folded(str(table["final_state"]).translate(_SUPERSCRIPTS)),
        Section("atom", {"state": table["final_state"]}),
    )
    try:
        final = (_one_electron_state if atom.electrons == 1 else _two_electron_state)(named, atom, state)
    except InputError as error:
        raise InputError(str(error).replace("atom.state", "light.final_state", 1)) from None
    if final.state == atom.state:
        raise table.refusal("final_state", "this is the initial state: name another, or remove the key")
    if isinstance(atom, ModelAtom) and (final.n, final.l) in set(atom.ground_shells) - {max(atom.ground_shells)}:
        raise table.refusal("final_state", "this is a full shell, which the electron cannot enter: name a higher one")
    return replace(final, m=atom.m if atom.m is not None and abs(atom.m) <= final.l else None)


def read_term(typed: str, electrons: int = 2) -> tuple[int, Symmetry]:
    """The spin and symmetry of a term. Its parity is that of L unless it is given."""
    if electrons == 1:
        match = re.fullmatch(f"2?([{ORBITAL_LETTERS}])([oe°]?)", re.sub("[ ^]", "", _folded(str(typed))))
        if not match or match[2] not in ("", *("e", "o°")[(L := ORBITAL_LETTERS.index(match[1])) % 2]):
            raise refusal("term", typed, 'one active electron makes the terms "2S", "2P", "2D" and so on')
        return 0, Symmetry(L, L % 2)
    match = re.fullmatch(f"([13])([{ORBITAL_LETTERS}])([oe°]?)", re.sub("[ ^]", "", _folded(str(typed))))
    if not match:
        raise refusal("term", typed, 'write the multiplicity, L and the parity, such as "1Po" or "3De"')
    L = ORBITAL_LETTERS.index(match[2])
    return int(match[1]) // 2, Symmetry(L, {"": L % 2, "e": 0}.get(match[3], 1))


def _folded(text: str) -> str:
    return tidy(unicodedata.normalize("NFKC", text)).lower()


def _read_name(table: Section) -> Atom:
    typed = table.require("name", '"He"')
    name = _folded(typed) if isinstance(typed, str) else ""
    charge, electrons = _ion_by_numeral(name) or _ion_by_sign(table, name)
    if electrons < 1:
        options = f"{make_atom(charge, 2).name} or {make_atom(charge, 1).name}"
        raise table.refusal("name", f"this has no electrons: did you mean {options}?")
    if wants_model(table, electrons):
        return read_model(table, charge, electrons)
    return make_atom(charge, electrons)


def _ion_by_numeral(name: str) -> tuple[int, int] | None:
    """The nuclear charge and the electrons. He I is the atom, and He II its ion."""
    readings = [
        (charge, charge + 1 - _NUMERALS[numeral])
        for symbol, charge in _CHARGES.items()
        if name.startswith(symbol) and (numeral := name.removeprefix(symbol).strip(" _")) in _NUMERALS
    ]
    # With no space there may be two: ClXVII is not C LXVII, and Ni is not N I.
    return None if name in _CHARGES else min(readings, key=lambda ion: abs(ion[1] - 1), default=None)


def _ion_by_sign(table: Section, name: str) -> tuple[int, int]:
    match = _NAME.fullmatch(name.replace(" ", ""))
    if not match or match[1] not in _CHARGES:
        guess = match and closest(match[1], _FULL_NAMES)
        opening = f'did you mean "{guess}"? Write' if guess else "write"
        examples = (
            f"H, He+, Li2+ or He, H-, Li+, or its numeral, as in He II. There are models of {', '.join(MODEL_ATOMS)}"
        )
        raise table.refusal("name", f"unknown atom: {opening} a symbol and its charge, such as {examples}")
    signs = match[2] or match[4] or match[5] or ""
    net = int(match[3] or match[6] or len(signs)) * (-1 if "-" in signs else 1)
    return _CHARGES[match[1]], _CHARGES[match[1]] - net


def _read_mass(table: Section, charge: int) -> float | None:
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


def _read_orbital(table: Section, digits: str, letter: str) -> tuple[int, int]:
    n, l = int(digits), ORBITAL_LETTERS.find(letter)
    if l < 0:
        letters = " ".join(ORBITAL_LETTERS)
        raise table.refusal("state", f"l is limited to {len(ORBITAL_LETTERS) - 1}: use one of {letters}")
    if l >= n:
        raise table.refusal("state", f"l must be below n: the lowest {letter} orbital is {l + 1}{letter}")
    if n > MAX_INITIAL_N:
        raise table.refusal("state", f"n is limited to {MAX_INITIAL_N}: choose a lower state")
    return n, l


def _one_electron_state(table: Section, atom: Atom, state: str) -> Atom:
    match = re.fullmatch(_ORBITAL, state.replace(" ", ""))
    if not match or re.search("[0-9] [0-9]", state):
        which = "one active electron" if isinstance(atom, ModelAtom) else "one electron"
        examples = f'"{atom.state}" or "{atom.n + 1}p"'
        raise table.refusal("state", f"{atom.name} has {which}: write its orbital alone, with no j, such as {examples}")
    n, l = _read_orbital(table, *match.groups())
    return replace(atom, n=n, l=l)


def _two_electron_state(table: Section, atom: Atom, state: str) -> Atom:
    match = _TWO_ELECTRONS.fullmatch(state)
    if not match:
        examples = '"1s2 1S", "1s2s 3S" or "1s2p 1P"'
        raise table.refusal("state", f"{atom.name} has two electrons: write both and the term, as in {examples}")
    first = _read_orbital(table, match[1], match[2])
    core, (n, l) = sorted((first, _read_orbital(table, match[3], match[4]) if match[3] else first))
    if core != (1, 0):
        raise table.refusal(
            "state", 'doubly excited states are not supported: keep one electron in 1s, as in "1s2s 1S"'
        )
    if n > 1 and atom.charge == 1:
        raise table.refusal("state", 'H- has no singly excited bound state: write "1s2 1S"')
    allowed = [replace(atom, n=n, l=l, spin=spin) for spin in ((0,) if n == 1 else (0, 1))]
    return _select_term(table, allowed, *match.groups("")[4:])


def _select_term(table: Section, allowed: list[Atom], multiplicity: str, letter: str, parity: str, j: str) -> Atom:
    options = " or ".join(f'"{atom.state}"' for atom in allowed)
    l = allowed[0].l
    fitting = [atom for atom in allowed if multiplicity in ("", str(2 * atom.spin + 1))]
    parities = ("", "o", "°") if l % 2 else ("", "e")
    if not fitting or letter not in ("", ORBITAL_LETTERS[l]) or parity not in parities:
        raise table.refusal("state", f"this configuration has no such term: write {options}")
    if len(fitting) > 1:
        raise table.refusal("state", f"singlet or triplet is ambiguous: write {options}")
    (atom,) = fitting
    if j and ((l and atom.spin) or j != str(l + atom.spin)):
        raise table.refusal("state", f'fine structure is not resolved: leave out J and write "{atom.state}"')
    return atom
